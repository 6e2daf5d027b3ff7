//! Writing to the real disk: links, owners, pipes, redirected output, and writes that fail.
#![cfg(unix)]

use crate::support::{command, command_of};
use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Output;
use tempfile::TempDir;

const NOBODY: u32 = 65534;

/// Every way to write the file `f`, with the text that it then begins with.
const WRITERS: [(&str, &str); 7] = [
    ("id = fopen(f, 'w'); fprintf(id, 'new'); fclose(id);", "new"),
    ("writematrix(x, f)", "1,"),
    ("csvwrite(f, x)", "1,"),
    ("dlmwrite(f, x, ';')", "1;"),
    ("save(f, 'x', '-ascii')", "   1.0"),
    ("save(f, 'x', '-v6')", "MATLAB"),
    ("plot(1:3); print(f, '-dsvg')", "<"),
];

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// A folder, and in it a file with old contents.
fn old_file() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.svg");
    fs::write(&file, "old").unwrap();
    (folder, file)
}

fn arguments(file: &str, code: &str) -> [String; 3] {
    ["--no-figures".into(), "-e".into(), format!("f = '{file}'; x = 1:2000; {code}")]
}

fn write(folder: &Path, file: &str, code: &str) -> Output {
    command(folder).args(arguments(file, code)).output().unwrap()
}

#[track_caller]
fn assert_written(done: &Output, bytes: &[u8], start: &str) {
    assert!(done.status.success() && bytes.starts_with(start.as_bytes()), "{start}: {done:?}");
}

#[test]
fn a_file_keeps_its_owner_its_mode_and_its_links() {
    for (code, start) in WRITERS {
        let (folder, file) = old_file();
        if is_root() {
            chown(&file, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        fs::set_permissions(&file, Permissions::from_mode(0o664)).unwrap();
        let identity = || fs::metadata(&file).map(|facts| (facts.uid(), facts.gid(), facts.mode())).unwrap();
        let before = identity();
        symlink("a.svg", folder.path().join("soft.svg")).unwrap();
        assert_written(&write(folder.path(), "soft.svg", code), &fs::read(&file).unwrap(), start);
        fs::write(&file, "old".repeat(100_000)).unwrap();
        fs::hard_link(&file, folder.path().join("hard.svg")).unwrap();
        assert_written(&write(folder.path(), "hard.svg", code), &fs::read(&file).unwrap(), start);
        assert!(!fs::read(&file).unwrap().ends_with(b"old"));
        assert_eq!((identity(), fs::read_dir(&folder).unwrap().count()), (before, 3), "{code}");
    }
}

#[test]
fn the_mode_of_the_file_decides_and_not_that_of_its_folder() {
    // Root may write anything, and another user may not reach the built program.
    let programs = tempfile::Builder::new().permissions(Permissions::from_mode(0o755)).tempdir().unwrap();
    let copy = programs.path().join("qmi");
    if is_root() {
        assert!(command_of("cp", programs.path()).args([env!("CARGO_BIN_EXE_qmi"), "qmi"]).status().unwrap().success());
        [programs.path(), &copy].iter().for_each(|path| set_mode(path, 0o755));
    }
    for (code, start) in WRITERS {
        let (folder, file) = old_file();
        let write_with_modes = |folder_mode, file_mode| {
            set_mode(&file, file_mode);
            set_mode(folder.path(), folder_mode);
            let mut qmi = command(folder.path());
            if is_root() {
                qmi = command_of(copy.to_str().unwrap(), folder.path());
                qmi.uid(NOBODY).gid(NOBODY);
            }
            qmi.args(arguments("a.svg", code)).output().unwrap()
        };
        assert_eq!(write_with_modes(0o777, 0o444).status.code(), Some(1));
        assert_eq!(fs::read(&file).unwrap(), b"old");
        assert_written(&write_with_modes(0o555, 0o666), &fs::read(&file).unwrap(), start);
        set_mode(folder.path(), 0o700);
    }
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

#[test]
fn a_reader_that_has_the_file_open_sees_new_text() {
    for (code, start) in &WRITERS[..4] {
        let (folder, file) = old_file();
        let mut reader = File::open(file).unwrap();
        let done = write(folder.path(), "a.svg", code);
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).unwrap();
        assert_written(&done, &bytes, start);
    }
}

#[test]
fn a_redirected_output_gets_everything_in_order() {
    for (code, start) in WRITERS {
        for name in ["/dev/stdout", "/dev/fd/1", "a.svg"] {
            let (folder, file) = old_file();
            let mut qmi = command(folder.path());
            qmi.args(arguments(name, &format!("disp before, {code}\ndisp after")));
            let done = qmi.stdout(File::options().append(true).open(&file).unwrap()).output().unwrap();
            let bytes = fs::read(&file).unwrap();
            assert_written(&done, &bytes, &format!("oldbefore\n{start}"));
            assert!(bytes.ends_with(b"after\n"), "{code}");
        }
    }
}

#[test]
fn a_named_pipe_stays_open_until_all_is_written() {
    let folder = tempfile::tempdir().unwrap();
    assert!(command_of("mkfifo", folder.path()).arg("pipe.txt").status().unwrap().success());
    let pipe = folder.path().join("pipe.txt");
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    let code = "id = fopen(f, 'w'); for k = 1:3, fprintf(id, '%d', k); fflush(id); end, fclose(id);";
    assert!(write(folder.path(), "pipe.txt", code).status.success());
    assert_eq!(reader.join().unwrap(), "123");
}

#[test]
fn a_write_that_fails_leaves_the_old_file_whole_and_no_new_one() {
    for (code, _) in &WRITERS[1..] {
        let (folder, file) = old_file();
        fs::write(folder.path().join("b.svg"), "old").unwrap();
        fs::hard_link(&file, folder.path().join("hard.svg")).unwrap();
        for name in ["a.svg", "b.svg", "new.svg"] {
            let mut shell = command_of("sh", folder.path());
            shell.args(["-c", "ulimit -f 1; exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_qmi")]);
            let done = shell.args(arguments(name, code)).output().unwrap();
            assert!(String::from_utf8_lossy(&done.stderr).contains("cannot write"), "{done:?}");
        }
        let contents = fs::read_dir(&folder).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap());
        assert_eq!(contents.collect::<Vec<_>>(), ["old"; 3], "{code}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    for (code, _) in WRITERS {
        let done = write(folder.path(), "/dev/full", code);
        assert!(String::from_utf8_lossy(&done.stderr).contains("cannot write '/dev/full'"), "{done:?}");
    }
}
