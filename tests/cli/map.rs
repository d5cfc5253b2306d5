//! `ufp map` on binary files, and its promise about the output.

use std::io::Read;

use crate::support::{Folder, encode, npy, npy_with_header, split_npy, to_fortran};

const VALUES: [f64; 6] = [3.0, -0.3, 100.0, 0.0, f64::NEG_INFINITY, 5.0];
const UFPS: [f64; 6] = [2.0, 0.25, 64.0, 0.0, f64::INFINITY, 4.0];

#[test]
fn npy_keeps_its_shape_type_and_order_in_place() {
    let folder = Folder::new();
    for descr in ["<f2", "<f4", "<f8", ">f2", ">f4", ">f8"] {
        for (fortran, dims) in [
            (false, &[2, 3][..]),
            (true, &[3, 1, 2]),
            (false, &[6]),
            (false, &[]),
            (true, &[0, 3]),
        ] {
            let len = dims.iter().product();
            folder.write("x.npy", npy(descr, fortran, dims, &VALUES[..len]));
            folder.run("map ufp x.npy -o x.npy").exits(0);
            assert_eq!(
                split_npy(&folder.read("x.npy")),
                split_npy(&npy(descr, fortran, dims, &UFPS[..len]))
            );
        }
    }
    assert_eq!(folder.file_count(), 1);
}

#[test]
fn between_kinds() {
    let folder = Folder::new();
    let text = "2.0\n0.25\n64.0\n0.0\ninf\n4.0\n";
    let transposed = npy("<f8", true, &[2, 3], &to_fortran(&[2, 3], &VALUES));
    assert_eq!(folder.pipe(&transposed, "map ufp").exits(0), text);

    let raw = encode(">f4", &VALUES);
    folder.write("raw", &raw);
    folder.run("map ufp raw --dtype >f32 -o out").exits(0);
    assert_eq!(folder.read("out"), encode(">f4", &UFPS));
    assert_eq!(folder.pipe(&raw, "map ufp - --dtype >f32").exits(0), text);

    let piped = folder.pipe(text.as_bytes(), "map ufp --dtype f16 --output-format npy");
    assert_eq!(
        split_npy(&piped.bytes),
        split_npy(&npy("<f2", false, &[6], &UFPS))
    );
}

#[test]
fn every_backend_on_several_chunks() {
    let folder = Folder::new();
    let values: Vec<f64> = (0..1 << 16).map(|i| f64::from(i).sin()).collect();
    let want: Vec<f64> = values.iter().map(|&x| ufp::uls_f64(x)).collect();
    folder.write("x.bin", encode("<f8", &values));
    for backend in ufp::Backend::available() {
        folder
            .run(&format!(
                "map uls x.bin --dtype f64 -o y.bin --backend {backend}"
            ))
            .exits(0);
        assert!(folder.read("y.bin") == encode("<f8", &want));
    }
    folder
        .run("map uls x.bin --backend mmx")
        .fails_with("no back end has that name");
}

#[test]
fn bad_files_are_named_and_leave_the_output_alone() {
    let whole = npy("<f8", false, &[6], &VALUES);
    let shaped = |shape: &str| {
        npy_with_header(
            &format!("{{'descr': '<f8', 'fortran_order': True, 'shape': {shape}}}"),
            &[0; 8],
        )
    };
    let cases = [
        (
            whole[..whole.len() - 1].to_vec(),
            "truncated: 6 values are promised, but the file holds 5",
        ),
        (whole[..20].to_vec(), "truncated within the .npy header"),
        (whole[..7].to_vec(), "truncated within the .npy header"),
        (
            [&whole[..], b"x"].concat(),
            "more data follows the 6 values",
        ),
        (
            shaped("(1000000, 1000000)"),
            "1000000000000 values are promised",
        ),
        (
            shaped("(4294967296, 4294967296)"),
            "more than any file holds",
        ),
        (shaped("(-1,)"), "bad .npy header"),
        (shaped(&"(".repeat(3000)), "unsupported structured type"),
        (
            b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(),
            "the limit is 10000",
        ),
        (
            b"\x93NUMPY\x09\x00\x00\x00".to_vec(),
            "unsupported .npy version 9",
        ),
        (npy("<i8", false, &[6], &VALUES), "unsupported type '<i8'"),
        (vec![0; 9], "9 bytes are not a multiple of 8"),
        (("1\n".repeat(40_000) + "oops\n").into_bytes(), "line 40001"),
    ];
    let folder = Folder::new();
    for (content, cause) in cases {
        folder.write("in", &content);
        folder.write("out", "precious");
        let run = folder.run("map ulp in --dtype f64 -o out");
        run.fails_with(cause);
        run.fails_with("ufp: in: ");
        folder
            .pipe(&content, "map ulp - --dtype f64 -o new.txt")
            .fails_with(cause);
        folder.run("map ulp in --dtype f64 -o in").fails_with(cause);
        assert_eq!(
            (folder.read("in"), folder.read("out")),
            (content, b"precious".to_vec())
        );
        assert_eq!(folder.file_count(), 2);
    }
}

#[test]
fn requests_that_cannot_be_met() {
    let folder = Folder::new();
    folder.write("x.npy", npy("<f8", false, &[6], &VALUES));
    folder.write("table.csv", "a,b\n1,2\n");
    folder.run("map ufp absent.txt").fails_with("absent.txt: ");
    folder
        .run("map ufp x.npy -o absent/y.npy")
        .fails_with("absent/y.npy: ");
    folder
        .run("map ufp x.npy --dtype f32")
        .fails_with("holds f64, not f32");
    folder
        .run("map ufp x.npy --column 1")
        .fails_with("only text has columns");
    folder
        .pipe(&[0; 8], "map ufp")
        .fails_with("for raw binary, give --dtype");
    folder
        .pipe(b"1\n", "map ufp --dtype bf16 -o y.npy")
        .fails_with(".npy has no bf16");
    folder
        .run("map ufp table.csv --column a -o ./table.csv")
        .fails_with("lose its other columns");
    assert_eq!(folder.file_count(), 2);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    folder.write("real.txt", "3\n");
    fs::set_permissions(folder.path("real.txt"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.txt", folder.path("link.txt")).unwrap();
    folder.run("map ufp link.txt -o link.txt").exits(0);
    assert_eq!(folder.read("real.txt"), b"2.0\n");
    assert_eq!(
        fs::metadata(folder.path("real.txt"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("x.txt", "3\n".repeat(500_000));
    let mut child = folder.command("map ufp x.txt").spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_descriptor_is_written_to_and_not_replaced() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    for output in [
        "/dev/stdout >>log",
        "link >>log",
        "/dev/stderr 2>>log",
        "/dev/fd/3 3>>log",
        "/proc/self/fd/1 >>log",
    ] {
        let script =
            format!("echo first >log; echo 3 | \"$0\" map ufp -o {output}; echo last >>log");
        folder.shell(&script);
        assert_eq!(folder.read("log"), b"first\n2.0\nlast\n", "{output}");
    }
    folder.shell("{ echo first; echo 3 | \"$0\" map ufp -o /dev/stdout; echo last; } >log");
    assert_eq!(folder.read("log"), b"first\n2.0\nlast\n");
}

#[cfg(unix)]
#[test]
fn dangling_links_are_followed_and_owners_kept() {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, chown, symlink};

    let folder = Folder::new();
    fs::create_dir(folder.path("sub")).unwrap();
    symlink("sub/next", folder.path("link")).unwrap();
    symlink("../real", folder.path("sub/next")).unwrap();
    folder.pipe(b"3\n", "map ufp -o link").exits(0);
    assert_eq!(folder.read("real"), b"2.0\n");
    assert!(folder.path("link").is_symlink());

    symlink("loop", folder.path("loop")).unwrap();
    folder
        .pipe(b"3\n", "map ufp -o loop")
        .fails_with("too many levels");

    // Only root can give a file away.
    let _ = chown(folder.path("real"), Some(1234), Some(5678));
    let owner = || {
        fs::metadata(folder.path("real"))
            .map(|file| (file.uid(), file.gid()))
            .unwrap()
    };
    let before = owner();
    fs::hard_link(folder.path("real"), folder.path("twin")).unwrap();
    let run = folder.pipe(b"5\n", "map ufp -o real");
    assert!(run.stderr.contains("other hard links keep the old content"));
    assert_eq!((owner(), folder.read("real")), (before, b"4.0\n".into()));
}
