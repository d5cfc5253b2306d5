//! Models as people have them: in shards, with large headers, packed codes and other members.

use std::fs;

use serde_json::json;
use zip::CompressionMethod::Deflated;

use crate::archives::{safetensors, zip};
use crate::support::{Folder, diff, encode, max, npy, npy_of_bytes, npy_with_header};

const INDEX: &str = "model/model.safetensors.index.json";

fn tensors(values: &[(&str, f64)]) -> Vec<u8> {
    let tensor = |&(name, x)| (name, "F32", &[1][..], encode("<f4", &[x]));
    safetensors(&Vec::from_iter(values.iter().map(tensor)))
}

fn index(shard_of_b: &str) -> String {
    json!({ "metadata": { "total_size": 8 }, "weight_map": { "a": "1.safetensors", "b": shard_of_b } }).to_string()
}

fn sharded() -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("model")).unwrap();
    folder.write(INDEX, index("2.safetensors"));
    folder.write("model/1.safetensors", tensors(&[("a", 1.0)]));
    folder.write("model/2.safetensors", tensors(&[("b", 2.0)]));
    folder.write("whole", tensors(&[("a", 1.0), ("b", 2.0)]));
    folder
}

#[test]
fn an_index_or_its_folder_is_one_archive() {
    let folder = sharded();
    for model in ["model", INDEX] {
        let report = folder
            .run(&format!("diff {model} whole --max-ulps 0 --json"))
            .json(0);
        assert_eq!(report["arrays"].as_array().unwrap().len(), 2);
        assert_eq!(
            folder.run(&format!("map ufp {model} --key b")).exits(0),
            "2.0\n"
        );
    }
    let mut inside = folder.command("diff model.safetensors.index.json . --max-ulps 0");
    assert!(
        inside
            .current_dir(folder.path("model"))
            .output()
            .unwrap()
            .status
            .success()
    );

    let run = || folder.run("diff model whole --max-ulps 0");
    folder.write("model/2.safetensors", tensors(&[("b", 2.5)]));
    assert!(run().exits(1).contains("The worst array is b"));
    folder.write(
        "model/2.safetensors",
        tensors(&[("b", 2.0), ("unlisted", 3.0)]),
    );
    assert!(run().exits(1).contains("missing from whole"));
    folder.write("model/2.safetensors", tensors(&[("a", 9.0), ("b", 2.0)]));
    run().fails_with("\"a\" is stored twice");
    folder.write("model/2.safetensors", tensors(&[]));
    run().fails_with("lacks the tensor \"b\"");
    fs::remove_file(folder.path("model/2.safetensors")).unwrap();
    run().fails_with("the shard \"2.safetensors\": it is missing");
    folder.write("model/model.safetensors", tensors(&[]));
    run().fails_with("name one file");
}

#[test]
fn a_folder_without_an_index_has_one_whole_file() {
    let folder = sharded();
    let run = || folder.run("diff model model --max-ulps 0");
    fs::remove_file(folder.path(INDEX)).unwrap();
    run().fails_with("name one file");
    fs::remove_file(folder.path("model/2.safetensors")).unwrap();
    run().exits(0);
    fs::rename(
        folder.path("model/1.safetensors"),
        folder.path("model/m-00001-of-00002.safetensors"),
    )
    .unwrap();
    run().fails_with("has no index");
}

#[test]
fn no_shard_is_read_from_outside_the_folder() {
    let folder = sharded();
    folder.write("outside", tensors(&[("b", 2.0)]));
    for shard in ["../outside", folder.path("outside").to_str().unwrap()] {
        folder.write(INDEX, index(shard));
        folder
            .run("diff model whole")
            .fails_with("outside the folder");
    }
}

#[test]
#[cfg(unix)]
fn links_may_only_lead_to_where_the_index_is_stored() {
    let folder = sharded();
    fs::create_dir(folder.path("blobs")).unwrap();
    let link = |name: &str| {
        let place = folder.path(&format!("model/{name}"));
        fs::rename(&place, folder.path(&format!("blobs/{name}"))).unwrap();
        std::os::unix::fs::symlink(format!("../blobs/{name}"), place).unwrap();
    };
    link("1.safetensors");
    folder
        .run("diff model whole")
        .fails_with("outside the folder");
    link("model.safetensors.index.json");
    folder.run("diff model whole --max-ulps 0").exits(0);
    // Large files may be in a store that all models share.
    fs::rename(folder.path("blobs/1.safetensors"), folder.path("shared")).unwrap();
    std::os::unix::fs::symlink("../shared", folder.path("blobs/1.safetensors")).unwrap();
    folder.run("diff model whole --max-ulps 0").exits(0);
}

#[test]
fn a_header_may_be_large_and_start_with_a_space() {
    let names = Vec::from_iter(
        (0..20_000)
            .map(|i| format!("model.language_model.layers.{i}.mlp.experts.gate_proj.weight")),
    );
    let large = tensors(&Vec::from_iter(names.iter().map(|name| (&name[..], 1.5))));
    assert!(large.len() > 2 << 20);
    assert_eq!(max(large, "1.5", &format!("--key {}", names[19_999])), 0.0);

    let file = |header: &str| {
        [
            &(header.len() as u64).to_le_bytes(),
            header.as_bytes(),
            &1.5_f32.to_le_bytes(),
        ]
        .concat()
    };
    let entry = r#""w":{"dtype":"F32","shape":[],"data_offsets":[0,4]}"#;
    assert_eq!(max(file(&format!("  {{{entry}}} ")), "1.5", ""), 0.0);
    diff(file(&format!("{{{entry},{entry}}}")), "1.5", "").fails_with("offsets of \"w\"");
    diff(
        [&100_000_001_u64.to_le_bytes()[..], b"{}"].concat(),
        "1",
        "",
    )
    .fails_with("the limit is 100000000");
}

#[test]
fn four_bit_tensors_have_the_first_code_in_the_low_half() {
    let packed = safetensors(&[("w", "F4", &[2, 2], vec![0x71, 0x0a])]);
    let want = |last| safetensors(&[("w", "F32", &[2, 2], encode("<f4", &[0.5, 6.0, -1.0, last]))]);
    diff(&packed, want(0.0), "--max-ulps 0").exits(0);
    assert_eq!(max(&packed, want(0.25), "--key w"), 0.5);
}

#[test]
fn integers_are_compared_by_value() {
    let archive = |array| zip(Deflated, &[("n.npy", array)]);
    let bytes = |values: [i64; 4]| values.map(i64::to_le_bytes).concat();
    let wide = |descr, values| archive(npy_of_bytes(descr, "(2, 2)", &bytes(values)));
    let narrow = archive(npy_with_header(
        "{'descr': '>i2', 'fortran_order': True, 'shape': (2, 2)}",
        &[1_i16, 3, -2, 4].map(i16::to_be_bytes).concat(),
    ));
    diff(&narrow, wide("<i8", [1, -2, 3, 4]), "").exits(0);
    for other in [
        wide("<u8", [1, -2, 3, 4]),
        wide("<i8", [1, 65534, 3, 4]),
        wide("<i8", [1, -2, 3, 4 + (1 << 32)]),
    ] {
        assert!(diff(&narrow, other, "").exits(1).contains("different"));
    }
}

#[test]
fn other_members_of_an_npz_hide_no_difference() {
    let array = |x| npy("<f8", false, &[1], &[x]);
    let with =
        |name, content: &[u8]| zip(Deflated, &[("x.npy", array(1.0)), (name, content.into())]);
    let run = diff(
        with("meta.json", b"{\"loss\": 1.5}"),
        with("__MACOSX/._x.npy", b"\0"),
        "--max-ulps 0",
    );
    assert!(
        run.code == Some(0) && run.stderr.contains("\"meta.json\""),
        "{run:?}"
    );
    diff(
        with("README", b"torch 2.1, 2031-05-01"),
        with("README", b"PyTorch 2.1, 2031-05-02"),
        "",
    )
    .exits(0);
    for [ours, theirs] in [
        ["loss 1.5", "loss 9.5"],
        ["1\n2\n", "1\n3\n"],
        ["{\"y\":[1,2]}", "{\"y\":[1,9]}"],
        ["\0\0", "\0\x01"],
    ] {
        diff(
            with("more", ours.as_bytes()),
            with("more", theirs.as_bytes()),
            "",
        )
        .fails_with("may be data");
    }
    diff(
        with("y", &array(1.0)),
        with("y", &array(2.0)),
        "--max-ulps 0",
    )
    .exits(1);
    diff(with("x", &array(2.0)), "1", "").fails_with("another array is named");
    diff(&with("y", b"")[..99], "1", "").fails_with("truncated");
}
