//! A scratch folder to run the command in, and `.npy` files built byte by byte.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub(crate) struct Folder(TempDir);

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: Option<i32>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) stderr: String,
}

impl Folder {
    pub(crate) fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn file_count(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }

    pub(crate) fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ufp"));
        command.current_dir(&self.0).args(args.split_whitespace());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs a script in which `$0` is the command.
    #[cfg(target_os = "linux")]
    pub(crate) fn shell(&self, script: &str) {
        let mut shell = Command::new("sh");
        shell
            .current_dir(&self.0)
            .args(["-ec", script, env!("CARGO_BIN_EXE_ufp")]);
        assert!(shell.status().unwrap().success(), "{script}");
    }

    pub(crate) fn run(&self, args: &str) -> Run {
        self.pipe(&[], args)
    }

    pub(crate) fn pipe(&self, input: &[u8], args: &str) -> Run {
        let mut child = self.command(args).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may stop reading at an error.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        Run {
            code: output.status.code(),
            bytes: output.stdout,
            stderr,
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(&self, code: i32) -> String {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        String::from_utf8_lossy(&self.bytes).into()
    }

    #[track_caller]
    pub(crate) fn json(&self, code: i32) -> serde_json::Value {
        serde_json::from_str(&self.exits(code)).unwrap()
    }

    #[track_caller]
    pub(crate) fn fails_with(&self, cause: &str) {
        assert!(
            self.code == Some(2) && self.stderr.contains(cause),
            "{self:?} lacks {cause:?}"
        );
    }
}

pub(crate) fn encode(descr: &str, values: &[f64]) -> Vec<u8> {
    let one = |&x: &f64| {
        let mut bytes = match &descr[1..] {
            "f2" => half::f16::from_f64(x).to_le_bytes().to_vec(),
            "f4" => (x as f32).to_le_bytes().to_vec(),
            _ => x.to_le_bytes().to_vec(),
        };
        if descr.starts_with('>') {
            bytes.reverse();
        }
        bytes
    };
    values.iter().flat_map(one).collect()
}

pub(crate) fn npy_with_header(header: &str, data: &[u8]) -> Vec<u8> {
    let len = (header.len() as u16 + 1).to_le_bytes();
    [
        b"\x93NUMPY\x01\x00",
        &len[..],
        header.as_bytes(),
        b"\n",
        data,
    ]
    .concat()
}

/// `values` are in stored order.
pub(crate) fn npy(descr: &str, fortran: bool, dims: &[usize], values: &[f64]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let shape: String = dims.iter().map(|dim| format!("{dim},")).collect();
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    npy_with_header(&header, &encode(descr, values))
}

/// The header without spaces or trailing commas, and the data.
pub(crate) fn split_npy(file: &[u8]) -> (String, &[u8]) {
    let (header, data) = file[10..].split_at(u16::from_le_bytes([file[8], file[9]]).into());
    let header = String::from_utf8_lossy(header).replace([' ', '\n'], "");
    (header.replace(",)", ")").replace(",}", "}"), data)
}

/// Moves `values` from C order to Fortran order.
pub(crate) fn to_fortran(dims: &[usize], values: &[f64]) -> Vec<f64> {
    let at = |mut stored: usize| {
        let mut flat = 0;
        for dim in dims {
            flat = flat * dim + stored % dim;
            stored /= dim;
        }
        values[flat]
    };
    (0..values.len()).map(at).collect()
}

/// Runs `diff` on two files with this content.
pub(crate) fn diff(got: impl AsRef<[u8]>, want: impl AsRef<[u8]>, options: &str) -> Run {
    let folder = Folder::new();
    folder.write("got", got);
    folder.write("want", want);
    folder.run(&format!("diff got want {options}"))
}

/// The largest error that `diff` finds.
#[track_caller]
pub(crate) fn max(got: impl AsRef<[u8]>, want: impl AsRef<[u8]>, options: &str) -> f64 {
    diff(got, want, &format!("--json {options}")).json(0)["max"]
        .as_f64()
        .unwrap()
}

/// A `.npy` file in C order with any type.
pub(crate) fn npy_of_bytes(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    npy_with_header(
        &format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}}}"),
        data,
    )
}
