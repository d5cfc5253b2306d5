//! Codes and block formats on every instruction set, against tables of all values.

mod common;

use common::ROUNDINGS;
use rand::Rng;
use ufp::accuracy::Report;
use ufp::round::{BlockFormat, CodeError, Quantizer, Rounder, ScaleRule, Source, Target};
use ufp::{Backend, Rounding};

const NEAREST: Rounding = Rounding::TiesToEven;
const NARROW: [Target; 7] = [
    Target::E5M2,
    Target::E4M3,
    Target::E5M2_FNUZ,
    Target::E4M3_FNUZ,
    Target::E3M2,
    Target::E2M3,
    Target::E2M1,
];
const BLOCK_FORMATS: [BlockFormat; 6] = [
    BlockFormat::MXFP8_E4M3,
    BlockFormat::MXFP8_E5M2,
    BlockFormat::MXFP6_E3M2,
    BlockFormat::MXFP6_E2M3,
    BlockFormat::MXFP4,
    BlockFormat::NVFP4,
];

/// The finite magnitudes in rising order, which is the order of their codes.
fn magnitudes(target: Target) -> Vec<f64> {
    let step = |x: f64| {
        ufp::ufp_f64(x).max(2f64.powi(target.emin())) / 2f64.powi(target.precision() as i32 - 1)
    };
    std::iter::successors(Some(0.0), |&x| {
        Some(x + step(x)).filter(|&next| next <= target.max())
    })
    .collect()
}

fn is_same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

fn decoded<T: Source + Default + Into<f64>>(target: Target, codes: &[u16]) -> Vec<f64> {
    let (mut out, bytes) = (
        vec![T::default(); codes.len()],
        codes.iter().map(|&code| code as u8),
    );
    match target.width() {
        Some(16) => target.decode(codes, &mut out),
        _ => target.decode(&bytes.collect::<Vec<_>>(), &mut out),
    }
    .unwrap();
    out.into_iter().map(T::into).collect()
}

fn encoded<T: Source>(target: Target, rounder: Rounder, xs: &[T]) -> Vec<u16> {
    let (mut words, mut bytes) = (vec![0_u16; xs.len()], vec![0_u8; xs.len()]);
    if target.width() == Some(16) {
        rounder.encode_at(5, xs, &mut words).unwrap();
        return words;
    }
    rounder.encode_at(5, xs, &mut bytes).unwrap();
    bytes.into_iter().map(u16::from).collect()
}

fn every_code_has_its_value() {
    for target in NARROW
        .into_iter()
        .chain([Target::BINARY16, Target::BFLOAT16])
    {
        let (sizes, sign) = (magnitudes(target), 1 << (target.width().unwrap() - 1));
        let is_ieee = Target::ieee(target.precision(), target.emin(), target.emax()) == Ok(target);
        let value = |code: u16| match sizes.get(usize::from(code & !sign)) {
            _ if code == sign && target.to_string().ends_with("fnuz") => f64::NAN,
            None if usize::from(code & !sign) > sizes.len() || !is_ieee => f64::NAN,
            size => size.unwrap_or(&f64::INFINITY) * if code < sign { 1.0 } else { -1.0 },
        };
        let all: Vec<u16> = (0..=sign - 1 + sign)
            .cycle()
            .take(3 * usize::from(sign) + 200)
            .collect();
        let finite: Vec<u16> = all
            .iter()
            .copied()
            .filter(|&code| value(code).is_finite())
            .collect();
        for codes in [all, finite] {
            for got in [
                decoded::<f32>(target, &codes),
                decoded::<f64>(target, &codes),
            ] {
                codes.iter().zip(got).for_each(|(&code, x)| {
                    assert!(is_same(x, value(code)), "{target} {code:#x}: {x}")
                });
            }
        }
    }
}

fn codes_are_those_of_the_rounded_values(backend: Backend) {
    for target in NARROW
        .into_iter()
        .chain([Target::BINARY16, Target::BFLOAT16])
    {
        let sizes = magnitudes(target);
        let ties = sizes
            .windows(2)
            .step_by(sizes.len() / 300 + 1)
            .map(|pair| pair[0].midpoint(pair[1]) as f32);
        let beyond = (0..40).map(|i| (target.max() * (1.0 + f64::from(i) / 128.0)) as f32);
        let near = ties
            .chain(beyond)
            .flat_map(|x| [x.next_down(), x, -x, -x.next_up()]);
        let mut xs: Vec<f32> = common::special_values()
            .into_iter()
            .chain(near)
            .chain(common::random_patterns(1, 700))
            .collect();
        xs.retain(|x| !x.is_nan() || target.width() >= Some(8));
        let doubles: Vec<f64> = xs.iter().map(|&x| x.into()).collect();

        let modes = ROUNDINGS
            .map(|mode| Rounder::new(target, mode))
            .into_iter()
            .chain([Rounder::stochastic(target, 3)]);
        for rounder in modes.flat_map(|plain| {
            [
                plain,
                plain.saturating(true),
                plain.flushing_subnormals(true),
            ]
        }) {
            let (rounder, mut want) = (rounder.with_backend(backend), doubles.clone());
            rounder.apply_at(5, &mut want);
            let codes = encoded(target, rounder, &xs);
            assert_eq!(codes, encoded(target, rounder, &doubles), "{rounder:?}");
            for (got, want) in decoded::<f64>(target, &codes).into_iter().zip(want) {
                assert!(is_same(got, want), "{rounder:?}: {got} is not {want}");
            }
        }
    }
}

fn fnuz_has_one_zero_and_no_infinity() {
    let mut xs = [-0.0, -1e-9, 247.9, 248.0, f64::NEG_INFINITY];
    let mut report = Report::new().ulps_of(Target::E4M3_FNUZ).signed_zeros(true);
    let want = xs;
    Rounder::new(Target::E4M3_FNUZ, NEAREST).apply(&mut xs);
    assert!(
        xs.into_iter()
            .zip([0.0, 0.0, 240.0, f64::NAN, f64::NAN])
            .all(|(a, b)| is_same(a, b)),
        "{xs:?}"
    );
    report.feed(&xs, &want).unwrap();
    assert!(report.is_within(0.5));
    assert_eq!(Target::E5M2_FNUZ.max(), 57344.0);
}

fn errors_name_their_place_and_write_nothing() {
    let (mut codes, mut out) = ([9_u8; 3], [9.0; 3]);
    let encode = |target, codes: &mut [u8]| {
        Rounder::new(target, NEAREST).encode(&[1.0, 2.0, f64::NAN], codes)
    };
    assert_eq!(encode(Target::E2M1, &mut codes), Err(CodeError::Nan(2)));
    assert_eq!(
        encode(Target::TF32, &mut codes),
        Err(CodeError::NoCodes(Target::TF32))
    );
    assert_eq!(
        encode(Target::BFLOAT16, &mut codes),
        Err(CodeError::WrongCodeType(Target::BFLOAT16))
    );
    assert_eq!(
        Target::E3M2.decode(&[1_u8, 64, 1], &mut out),
        Err(CodeError::InvalidCode(1))
    );

    let [mx, nv] =
        [BlockFormat::MXFP6_E2M3, BlockFormat::NVFP4].map(|format| Quantizer::new(format, NEAREST));
    assert_eq!(
        mx.packed(true).apply(&mut out),
        Err(CodeError::NotPackable(Target::E2M3))
    );
    assert_eq!(
        mx.tensor_scale(2.0).apply(&mut out),
        Err(CodeError::InvalidTensorScale(2.0))
    );
    assert_eq!(
        nv.tensor_scale(0.0).apply(&mut out),
        Err(CodeError::InvalidTensorScale(0.0))
    );
    assert_eq!(
        nv.dequantize(&[0, 0, 16], &[1], 1.0, &mut out),
        Err(CodeError::InvalidCode(2))
    );
    assert_eq!((codes, out), ([9; 3], [9.0; 3]));
}

/// The index among `sizes` that |x| / scale rounds to, saturated. The products are exact in `f64`.
fn code_of(sizes: &[f64], x: f64, scale: f64, mode: Rounding) -> usize {
    let below = sizes.partition_point(|&size| size * scale <= x.abs()) - 1;
    let Some(above) = sizes
        .get(below + 1)
        .filter(|_| sizes[below] * scale != x.abs())
    else {
        return below;
    };
    let tie = sizes[below].midpoint(*above) * scale;
    let is_up = match mode {
        Rounding::TiesToEven if x.abs() == tie => below % 2 == 1,
        Rounding::TiesToEven | Rounding::TiesToAway => x.abs() >= tie,
        Rounding::TowardZero => false,
        _ => (x > 0.0) == (mode == Rounding::TowardPositive),
    };
    below + usize::from(is_up)
}

/// A block's scale code and its value, by the definitions.
fn scale_of(format: BlockFormat, rule: ScaleRule, tensor_scale: f64, largest: f64) -> (u8, f64) {
    if format == BlockFormat::NVFP4 {
        let scales = magnitudes(Target::E4M3);
        let code = code_of(&scales, largest, 6.0 * tensor_scale, NEAREST);
        return (code as u8, scales[code] * tensor_scale);
    }
    let element = format.element();
    let next_binade = 2f64.powi(element.emax() + 1);
    let is_enough = |scale: f64| match rule {
        ScaleRule::Floor => largest < next_binade * scale,
        ScaleRule::Fit => largest <= element.max() * scale,
        _ => largest < next_binade * (1.0 - 0.5_f64.powi(element.precision() as i32 + 1)) * scale,
    };
    let exponent = (-127..127)
        .find(|&e| is_enough(2f64.powi(e)))
        .unwrap_or(127);
    ((exponent + 127) as u8, 2f64.powi(exponent))
}

/// Blocks of every size, with short significands that make ties, and their neighbours.
fn blocks_of_all_kinds(len: usize, tensor_scale: f64) -> Vec<f64> {
    let (mut rng, mut xs) = (common::rng(7), Vec::new());
    while xs.len() < len {
        let size = match rng.random_range(0..9) {
            0 => 0.0,
            1 => 2f64.powi(rng.random_range(-160..-120)),
            2 => 2f64.powi(rng.random_range(110..122)),
            _ => {
                tensor_scale
                    * f64::from(rng.random_range(8..16))
                    * 2f64.powi(rng.random_range(-18..4))
            }
        };
        xs.push(48.0 * size);
        xs.extend((1..32).map(|_| {
            let nudge = [0.0, 0.0, 1e-7, -1e-7, 2e-16, -2e-16][rng.random_range(0..6)];
            size * f64::from(rng.random_range(-48..=48)) * (1.0 + nudge)
        }));
    }
    xs.truncate(len);
    (xs[70], xs[600], xs[1100], xs[1101]) = (f64::NAN, f64::NEG_INFINITY, 1e300, 5e-324);
    xs
}

/// `narrow` rounds once, to a type whose largest number is `max`.
fn blocks_are_exact<T: Source + Into<f64> + Default>(
    backend: Backend,
    narrow: fn(f64) -> T,
    max: f64,
) {
    let mx = BLOCK_FORMATS[..5].iter().flat_map(|&format| {
        [ScaleRule::Floor, ScaleRule::Fit, ScaleRule::Even].map(|rule| (format, rule, 1.0))
    });
    let nv = [1.0, 0.37, 1.1e-19, 3e-42, 7e30_f32]
        .map(|scale| (BlockFormat::NVFP4, ScaleRule::Floor, scale));
    let cases = mx.chain(nv).flat_map(|case| [(case, 2085), (case, 33)]);
    for ((format, rule, tensor_scale), row_len) in cases {
        let (sizes, block_len) = (magnitudes(format.element()), format.block_len());
        let rows = 2 * 2085 / row_len;
        let mut xs = blocks_of_all_kinds(rows * row_len, tensor_scale.into());
        (xs[1500], xs[1600]) = (-max, 0.88 * max);
        let xs: Vec<T> = xs.into_iter().map(narrow).collect();
        for mode in ROUNDINGS {
            let quantizer = Quantizer::new(format, mode)
                .scale_rule(rule)
                .tensor_scale(tensor_scale)
                .rows_of(row_len)
                .with_backend(backend);
            let (mut codes, mut scales) = (
                vec![0; xs.len()],
                vec![0; rows * row_len.div_ceil(block_len)],
            );
            assert_eq!(
                quantizer.quantize(&xs, &mut codes, &mut scales),
                Ok(tensor_scale)
            );
            let (mut back, mut both) = (vec![T::default(); xs.len()], xs.clone());
            quantizer
                .dequantize(&codes, &scales, tensor_scale, &mut back)
                .unwrap();
            quantizer.apply(&mut both).unwrap();

            let starts = (0..xs.len()).filter(|at| at % row_len % block_len == 0);
            for (start, &scale_code) in starts.zip(&scales) {
                let block = start..(start + block_len).min((start / row_len + 1) * row_len);
                let largest = xs[block.clone()]
                    .iter()
                    .map(|&x| x.into().abs())
                    .max_by(f64::total_cmp)
                    .unwrap();
                let nan = if format == BlockFormat::NVFP4 {
                    0x7f
                } else {
                    0xff
                };
                let (want_code, scale) = if largest.is_finite() {
                    scale_of(format, rule, tensor_scale.into(), largest)
                } else {
                    (nan, f64::NAN)
                };
                assert_eq!(scale_code, want_code, "{quantizer:?} {largest:e}");
                for i in block {
                    let x: f64 = xs[i].into();
                    let size = if scale > 0.0 {
                        code_of(&sizes, x, scale, mode)
                    } else {
                        0
                    };
                    let sign = u8::from(x.is_sign_negative() && !scale.is_nan())
                        << (format.element().width().unwrap() - 1);
                    assert_eq!(
                        codes[i],
                        size as u8 | sign,
                        "{quantizer:?} {x:e} / {scale:e}"
                    );
                    let want = narrow((sizes[size] * scale).copysign(x).clamp(-max, max)).into();
                    assert!(is_same(back[i].into(), want) && is_same(both[i].into(), want));
                }
            }
        }
    }
}

/// With ties to even, as if the range had no top.
#[cfg(feature = "half")]
fn nearest(target: Target, x: f64) -> f64 {
    let step = ufp::ufp_f64(x).clamp(2f64.powi(target.emin()), 2f64.powi(200))
        / 2f64.powi(target.precision() as i32 - 1);
    (x / step).round_ties_even() * step
}

fn a_finite_value_stays_finite() {
    for rule in [ScaleRule::Fit, ScaleRule::Even] {
        // Both round to ±2^128.
        let mut xs = [3e38, 1.0, f32::MIN, 1.0];
        let quantizer = Quantizer::new(BlockFormat::MXFP4, NEAREST).scale_rule(rule);
        quantizer.rows_of(2).apply(&mut xs).unwrap();
        assert_eq!(xs, [f32::MAX, 0.0, f32::MIN, 0.0]);
    }
    for format in BLOCK_FORMATS {
        let mut xs = [f32::MIN; 99];
        Quantizer::stochastic(format, 1)
            .scale_rule(ScaleRule::Fit)
            .apply(&mut xs)
            .unwrap();
        assert!(
            xs.iter().all(|&x| (f32::MIN..-2e38).contains(&x)),
            "{format}"
        );
    }
    // Somebody else's E5M2 codes for ∞, −57344, −2.5, 3 and NaN, under the scale 2^127.
    let mut out = [0.0_f32; 5];
    Quantizer::new(BlockFormat::MXFP8_E5M2, NEAREST)
        .dequantize(&[0x7c, 0xfb, 0xc1, 0x42, 0x7e], &[254], 1.0, &mut out)
        .unwrap();
    let infinity = f32::INFINITY;
    assert!(out[..4] == [infinity, -infinity, f32::MIN, infinity] && out[4].is_nan());
}

fn packing_and_chunks_change_nothing(backend: Backend, row_len: usize) {
    let rows = 3 * 1057 / row_len;
    let xs: Vec<f32> = blocks_of_all_kinds(rows * row_len, 1.0)
        .into_iter()
        .map(|x| x as f32)
        .collect();
    for format in [BlockFormat::MXFP4, BlockFormat::NVFP4] {
        let quantizer = Quantizer::stochastic(format, 9)
            .tensor_scale(1.0)
            .rows_of(row_len)
            .with_backend(backend);
        let (mut codes, mut bytes, mut scales) = (
            vec![0; xs.len()],
            vec![0; rows * row_len.div_ceil(2)],
            vec![0; rows * row_len.div_ceil(format.block_len())],
        );
        quantizer.quantize(&xs, &mut codes, &mut scales).unwrap();
        quantizer
            .packed(true)
            .quantize(&xs, &mut bytes, &mut scales)
            .unwrap();
        let pairs = codes.chunks(row_len).flat_map(|row| row.chunks(2));
        assert!(
            pairs
                .map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4)
                .eq(bytes.iter().copied())
        );

        let (mut back, mut chunked) = (xs.clone(), xs.clone());
        quantizer
            .packed(true)
            .dequantize(&bytes, &scales, 1.0, &mut back)
            .unwrap();
        for (row, first) in chunked.chunks_mut(row_len).zip((0..).step_by(row_len)) {
            quantizer.starting_at(first).apply(row).unwrap();
        }
        assert!(
            back.iter()
                .zip(chunked)
                .all(|(&a, b)| is_same(a.into(), b.into()))
        );
    }
}

fn the_tensor_scale_and_stochastic_elements() {
    let scale = |xs: &[f64]| BlockFormat::NVFP4.tensor_scale_for(xs);
    assert_eq!(
        [
            scale(&[-5376.0, f64::NAN, f64::INFINITY]),
            scale(&[0.0]),
            scale(&[])
        ],
        [2.0, 1.0, 1.0]
    );
    assert_eq!(
        [scale(&[1e-300]), scale(&[1e300])],
        [f32::from_bits(1), f32::MAX]
    );

    // Under the scale 8 the quotients are exact, so the stream is that of the elements' format.
    let mut xs: Vec<f64> = (0..999)
        .map(|i| {
            if i % 32 == 0 {
                40.0
            } else {
                f64::from(i).sin() * 40.0
            }
        })
        .collect();
    let mut want: Vec<f64> = xs.iter().map(|x| x / 8.0).collect();
    Quantizer::stochastic(BlockFormat::MXFP4, 4)
        .apply(&mut xs)
        .unwrap();
    Rounder::stochastic(Target::E2M1, 4).apply(&mut want);
    assert!(xs.iter().zip(want).all(|(&x, element)| x == element * 8.0));
}

fn main() {
    let mut trials = vec![
        common::trial("every_code_has_its_value", every_code_has_its_value),
        common::trial("fnuz", fnuz_has_one_zero_and_no_infinity),
        common::trial("finite_stays_finite", a_finite_value_stays_finite),
        common::trial("errors", errors_name_their_place_and_write_nothing),
        common::trial(
            "tensor_scale_and_stochastic",
            the_tensor_scale_and_stochastic_elements,
        ),
    ];
    trials.extend(common::on_each_instruction_set(
        "encoding",
        codes_are_those_of_the_rounded_values,
    ));
    trials.extend(common::on_each_instruction_set("blocks::f64", |backend| {
        blocks_are_exact(backend, |x| x, f64::MAX)
    }));
    trials.extend(common::on_each_instruction_set("blocks::f32", |backend| {
        blocks_are_exact(backend, |x| x as f32, f32::MAX.into())
    }));
    trials.extend(common::on_each_instruction_set("packing", |backend| {
        for row_len in [1, 15, 33, 64, 255, 511, 1057] {
            packing_and_chunks_change_nothing(backend, row_len)
        }
    }));
    #[cfg(feature = "half")]
    trials.extend(common::on_each_instruction_set("blocks::half", |backend| {
        use half::{bf16, f16};
        // `from_f64` rounds twice, so it is given numbers that it holds.
        blocks_are_exact(
            backend,
            |x| f16::from_f64(nearest(Target::BINARY16, x)),
            f16::MAX.into(),
        );
        blocks_are_exact(
            backend,
            |x| bf16::from_f64(nearest(Target::BFLOAT16, x)),
            bf16::MAX.into(),
        );
    }));
    common::run(trials)
}
