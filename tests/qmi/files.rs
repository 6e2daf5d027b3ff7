//! MAT files, tables of numbers and open files, on a file system in memory.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use qmi::{Capture, Colours, Entry, Files, Interpreter};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Clone, Default)]
struct Memory(Rc<RefCell<BTreeMap<PathBuf, Vec<u8>>>>);

impl Files for Memory {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.borrow().get(path).cloned().ok_or(ErrorKind::NotFound.into())
    }
    fn write(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().insert(path.into(), bytes.into());
        Ok(())
    }
    fn append(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().entry(path.into()).or_default().extend(bytes);
        Ok(())
    }
    fn remove(&mut self, path: &Path) -> io::Result<()> {
        self.0.borrow_mut().remove(path).map(drop).ok_or(ErrorKind::NotFound.into())
    }
    fn list(&mut self, folder: &Path) -> io::Result<Vec<String>> {
        let files = self.0.borrow();
        let inside = files.keys().filter(|path| path.parent() == Some(folder));
        Ok(inside.map(|path| path.file_name().unwrap().to_string_lossy().into()).collect())
    }
    fn create_folder(&mut self, _: &Path) -> io::Result<()> {
        Ok(())
    }
    fn entry(&mut self, path: &Path) -> Option<Entry> {
        self.0.borrow().contains_key(path).then_some(Entry::File)
    }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap()
}

fn with_files(files: &[(&str, &[u8])]) -> (Interpreter, Memory) {
    let mut memory = Memory::default();
    files.iter().for_each(|(name, bytes)| memory.write(Path::new(name), bytes).unwrap());
    (Interpreter::new(Capture::with_files(memory.clone())), memory)
}

/// What `code` prints, then its warnings and its error, given one file.
fn outcome(name: &str, bytes: &[u8], code: &str) -> String {
    let mut qmi = with_files(&[(name, bytes), ("sample.m", &fixture("sample.m"))]).0;
    let error = qmi.run(code).err().map(|error| format!("error: {error}")).unwrap_or_default();
    let warnings: String = qmi.host().take_warnings().iter().map(|warning| format!("warning: {warning}\n")).collect();
    (qmi.host().take_output() + &warnings + &error).trim().into()
}

#[track_caller]
fn assert_holds(text: &str, part: &str) {
    assert!(text.contains(part), "'{part}' is not in: {text}");
}

const COMPARE_WITH_SAMPLE: &str = "sample; names = who; s = load('a.mat');
    for k = 1:numel(names)
      a = eval(names{k}); b = s.(names{k});
      assert(isequal(a, b) && strcmp(class(a), class(b)) && issparse(a) == issparse(b), names{k});
    end
    disp(numel(names))";

#[test]
fn mat_files_of_octave_and_of_the_first_release_load() {
    for name in ["octave_v6.mat", "octave_v7.mat", "qmi.mat"] {
        assert_eq!(outcome("a.mat", &fixture(name), COMPARE_WITH_SAMPLE), "15", "{name}");
    }
    let code =
        "load a; fprintf('%g %s %d %d %d', scaled(4), quoted + 1, issparse(huge), isequal(huge, eye(3000)), astral(2))";
    assert_eq!(outcome("a.mat", &fixture("qmi.mat"), code), "8 text1 0 1 128512");
}

#[test]
fn marks_handles_and_text_beyond_the_basic_plane_load_whole() {
    let compare = "s = load('a'); names = {'row', 'grid', 'column', 'pages', 'ending', 'quoted', 'identity'};
        for name = names, assert(isequal(eval(name{1}), s.(name{1})), name{1}); end
        assert(isequal(mixed(1:2), s.mixed(1:2)) && ~issparse(s.identity));
        fprintf('%s|', s.quoted + 2, s.mixed{2}(1).label + 3, class(s.failure), s.failure.identifier, s.failure.message);
        fprintf('%g|', s.mixed{3}(0), s.mixed{4}(2), s.inner(5))";
    let marked = String::from_utf8(fixture("marked.m")).unwrap();
    for (old, saving) in [(fixture("qmi_utf32.mat"), ""), (Vec::new(), "save a"), (Vec::new(), "save a -v6")] {
        let found = outcome("a.mat", &old, &format!("{marked}\n{saving}\n{compare}"));
        assert_eq!(found, "𝜓 = 12|𝜓 = 13|MException|lab:late|no 😀|1|7|15|", "{saving}");
    }
}

#[test]
fn text_beyond_the_basic_plane_is_saved_as_utf16() {
    let (mut qmi, mut memory) = with_files(&[]);
    qmi.run("t = 'a😀'; save a t -v6").unwrap();
    let bytes = memory.read(Path::new("a.mat")).unwrap();
    let words: Vec<u32> = bytes[160..].as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
    // The size, the name, and 8 bytes of type 17: three units and the zero that SciPy needs.
    assert_eq!(words, [1, 3, 0x1_0001, 't'.into(), 17, 8, 0xd83d_0061, 0xde00]);
}

#[test]
fn version_4_loads_in_either_byte_order() {
    let code =
        COMPARE_WITH_SAMPLE.replace("names = who; s = load('a.mat');", "s = load('a.dat'); names = fieldnames(s);");
    for (name, count) in [("octave_v4.mat", "8"), ("scipy_v4.mat", "7"), ("big_endian_v4.mat", "7")] {
        assert_eq!(outcome("a.dat", &fixture(name), &code), count, "{name}");
    }
    let bytes = fixture("scipy_v4.mat");
    assert_eq!(outcome("a.mat", &bytes, "load a r*; who"), "real_matrix  rows");
    assert_holds(&outcome("a.mat", &bytes[..bytes.len() - 1], "load a"), "damaged: it ends too early");
    assert_holds(&outcome("a.mat", &bytes, "x = 1; save a x -append"), "it has version 4");
}

#[test]
fn hdf5_files_are_known_whatever_their_text() {
    let bytes = fixture("hdf5.mat");
    let with_text = |text: &[u8]| [text, &bytes[text.len()..]].concat();
    for bytes in [bytes.clone(), with_text(b"MATLAB 5.0 MAT-file"), with_text(&[0; 128]), bytes[512..].to_vec()] {
        for code in ["load a.mat", "importdata('a.mat')", "x = 1; save a x -append"] {
            let message = outcome("a.mat", &bytes, code);
            assert!(message.contains("HDF5") && !message.contains("damaged"), "{message}");
        }
    }
    let mut misnamed = fixture("octave_v7.mat");
    misnamed[..10].copy_from_slice(b"MATLAB 7.3");
    assert_eq!(outcome("a.mat", &misnamed, COMPARE_WITH_SAMPLE), "15");
}

#[test]
fn save_struct_refuses_a_field_that_is_no_name() {
    for field in ["two words", "1st", "end", "ψ", "a.b"] {
        let make = format!("s.good = 1; s.('{field}') = 2;");
        assert_holds(&outcome("a.mat", b"", &format!("{make} save a -struct s")), &format!("the field '{field}'"));
        assert_eq!(outcome("a.mat", b"", &format!("{make} save a -struct s good; load a; disp(good)")), "1");
    }
}

#[test]
fn writematrix_quotes_as_rfc_4180_says() {
    let written = |arguments: &str| {
        let (mut qmi, mut memory) = with_files(&[]);
        qmi.run(&format!("f = 'a.csv'; writematrix({arguments})")).unwrap();
        String::from_utf8(memory.read(Path::new("a.csv")).unwrap()).unwrap()
    };
    assert_eq!(written("['a,b'; 'c\"d'; 'e;f'], f"), "\"a,b\"\n\"c\"\"d\"\ne;f\n");
    assert_eq!(written("['a,b'; 'e;f'], f, 'Delimiter', ';'"), "a,b\n\"e;f\"\n");
    assert_eq!(written("['a' 10 'b'; 'c' 13 'd'], f"), "\"a\nb\"\n\"c\rd\"\n");
    assert_eq!(written("'ab', f, 'QuoteStrings', 'all'"), "\"ab\"\n");
    assert_eq!(written("'a,b', f, 'QuoteStrings', false"), "a,b\n");
}

#[test]
fn control_characters_from_a_file_reach_no_message_and_no_listing() {
    const EVIL: &str = "\x1b]0;\x07\u{9b}\r\x08";
    let (mut qmi, mut memory) = with_files(&[]);
    qmi.run("abcdefghi = struct('abcdefghi', {{1}}); save a -v6").unwrap();
    let mut mat = memory.read(Path::new("a.mat")).unwrap();
    while let Some(start) = mat.windows(9).position(|bytes| bytes == b"abcdefghi") {
        mat[start..start + 9].copy_from_slice(EVIL.as_bytes());
    }
    let table = format!("1,2\n3,{}\n4,5\n", EVIL.replace('\r', ""));
    let script = format!("% {EVIL}\nx = {EVIL}");
    let named = format!("d/{EVIL}.m");
    let files = [("a.mat", &mat[..]), ("t.csv", table.as_bytes()), ("s.m", script.as_bytes()), (&named, b"2x")];
    let codes = [
        "load a; whos",
        "load a; who",
        "s = load('a')",
        "load a other",
        "load a; save b -ascii",
        "s = load('a'); save b -struct s",
        "s = load('a'); s.other",
        "load t.csv",
        "readmatrix('t.csv');",
        "try, csvread('t.csv'), catch e, disp(e.message), end",
        "error(fileread('t.csv'))",
        "s",
        "type s.m",
        "dir d/*",
        "list = dir('d/*'); run(['d/' list.name])",
    ];
    for code in codes {
        let mut qmi = with_files(&files).0;
        let error = qmi.run(code).err();
        let messages = qmi.host().take_warnings().into_iter().chain(error);
        let shown =
            messages.map(|message| message.render(Colours::Off, 80)).collect::<String>() + &qmi.host().take_output();
        assert!(
            shown.contains('\u{fffd}') && !shown.contains(|c: char| c.is_control() && c != '\n'),
            "{code}: {shown:?}"
        );
    }
}

#[test]
fn what_is_saved_loads_back() {
    for flag in ["-v6", "-v7"] {
        assert_eq!(outcome("a.mat", b"", &format!("sample; save a {flag}; clear; {COMPARE_WITH_SAMPLE}")), "15");
    }
    let huge = "H = eye(1e5); H(2, 1) = 1i; save a H; s = load('a'); disp([isequal(s.H, H) issparse(s.H)] == [1 0])";
    assert_eq!(outcome("a.mat", b"", huge).replace(' ', ""), "11");
    let handles = "a = 3; f = @(x) a*x + sin(x); c = {@cos, @(x) 2*f(x)}; save a c; clear; sin = 7; a = 0; load a; \
                   fprintf('%g %.6f', c{1}(0), c{2}(1))";
    assert_eq!(outcome("a.mat", b"", handles), "1 7.682942");
}

#[test]
fn integers_singles_and_big_endian_data_become_doubles() {
    let code = "load a; disp(mat2str([bytes words longs singles record.n])); disp([text rows(1, :)]); disp(class(sparse_truths))";
    assert_eq!(
        outcome("a.mat", &fixture("scipy.mat"), code),
        "[-1+0i 2+0i 65535+0i -1099511627776+0i 7+0i 0.5+1.5i 3+0i]\nψ😀aψ\nlogical"
    );
    assert_eq!(outcome("a.mat", &fixture("big_endian.mat"), "load a; disp([mat2str(z) text])"), "[1.5+300i -2-4i]aψ");
}

#[test]
fn what_cannot_be_loaded_is_named() {
    assert_holds(&outcome("a.mat", b"MATLAB 7.3 MAT-file, Platform: GLNXA64", "load a"), "version 7.3");
    assert_holds(&outcome("a.mat", b"# name: x\n# type: scalar\n1\n", "load a"), "Octave's text format");
    assert_holds(&outcome("a.mat", b"", "load a"), "error: cannot load");
    let object = fixture("object.mat");
    assert_holds(&outcome("a.mat", &object, "load a; disp(x)"), "1\nwarning: 'thing' holds a Matlab object");
    assert_holds(&outcome("a.mat", &object, "load a thing"), "error: cannot load 'a': 'thing' holds a Matlab object");
    assert_holds(&outcome("a.mat", &object, "y = 2; save a y -append; load a; disp(x + y)"), "3\nwarning: 'thing'");
    assert_holds(&outcome("a.mat", &object, "load a z"), "warning: 'a' has no variable 'z'");
}

#[test]
fn a_failed_save_leaves_the_old_file() {
    let deep = "c = 1; for k = 1:200, c = {c}; end, save a.mat";
    for code in
        ["x = 1; save a x y", deep, "c = {1}; save a.mat c -ascii", "x = 1; save a x -append", "x = 1; save a x -zip"]
    {
        let (mut qmi, mut memory) = with_files(&[("a.mat", b"old")]);
        assert!(qmi.run(code).is_err(), "{code}");
        assert_eq!(memory.read(Path::new("a.mat")).unwrap(), b"old", "{code}");
    }
}

#[test]
fn text_reaches_the_file_without_fclose() {
    let (mut qmi, mut memory) = with_files(&[]);
    assert!(qmi.run("f = fopen('log.txt', 'w'); for k = 1:3, fprintf(f, '%d,', k); end, error('stop')").is_err());
    assert_eq!(memory.read(Path::new("log.txt")).unwrap(), b"1,2,3,");
}

#[test]
fn a_host_can_deny_files() {
    let calls = [
        "save a",
        "load a",
        "fopen('a', 'w')",
        "fileread('a')",
        "writematrix(1, 'a')",
        "readmatrix('a')",
        "dir",
        "pwd",
    ];
    for code in calls.into_iter().chain(["mkdir a", "run a", "addpath a", "isfile('a')", "dlmwrite('a', 1, '-append')"])
    {
        assert_holds(crate::support::failure(code).message(), "denied");
    }
}

#[test]
fn data_is_found_beside_the_script() {
    let files: [(&str, &[u8]); 2] = [("lab/main.m", b"disp(load('data\\a.txt'))"), ("lab/data/a.txt", b"7")];
    let mut qmi = with_files(&files).0;
    qmi.run("run lab/main").unwrap();
    assert_eq!(qmi.host().take_output().trim(), "7");
}

fn table(function: &str, text: &[u8]) -> String {
    outcome("a.csv", text, &format!("disp(mat2str({function}('a.csv')))"))
}

#[test]
fn every_reader_takes_what_spreadsheets_save() {
    let utf16: Vec<u8> =
        "\u{feff}t\tψ\r\n0.5\t-2\r\n1000.25\t3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "0.5,-2\n1000.25,3",
        "\u{feff}0.5,-2\r\n1000.25,3\r\n",
        "0.5 -2\r1.00025D3 3\r",
        "Run 5 of 12,\n,\ntime (s),\"signal, raw\"\n-,-\n0.5,-2\n,\n\n1000.25,3\nEnd of data,\n",
        "sep=;\nZeit;Wert\n0,5;-2\n1.000,25;3\n",
        "0,5\t\u{2212}2\n1000,25\t3\n",
        "0,5 -2\n1000,25 3\n",
        "\"two\nlines\",b\n\"0,5\",\"-2\"\n\"1000,25\",\"3\"\n",
        "0.5,-2,\n\"1,000.25\",3,\n",
        "% note\n# note\n  0.5   -2  % first\n\t1000.25\t3\n",
        "0.5\t\t-2\n1000.25\t3\n",
        "0.5, -2;\n1000.25, 3;\n",
    ];
    for bytes in texts.iter().map(|text| text.as_bytes()).chain([&utf16[..], b"\xb5m;E\n0,5;-2\n1000,25;3"]) {
        for function in ["load", "readmatrix", "csvread", "dlmread"] {
            assert_eq!(
                table(function, bytes),
                "[0.5 -2;1000.25 3]",
                "{function} on {}",
                String::from_utf8_lossy(bytes)
            );
        }
    }
}

#[test]
fn gaps_and_words_follow_each_function() {
    assert_eq!(table("readmatrix", b"1,,3\n4,N/A\n"), "[1 NaN 3;4 NaN NaN]");
    assert_eq!(table("csvread", b"1,,3\n4,5\n"), "[1 0 3;4 5 0]");
    assert_eq!(
        table("readmatrix", b"Title,,\nname,day,E\nrun 1,2024-05-01,2\nrun 2,2024-05-02,3\n"),
        "[NaN NaN 2;NaN NaN 3]"
    );
    assert_holds(&table("load", b"1 2 3\n4 5\n"), "error: line 2 of 'a.csv' has 2 columns, but line 1 has 3");
    assert_holds(&table("load", b"t,E\n1,2.o\n2,3\n3,4\n"), "error: line 2 of 'a.csv' has '2.o' in column 2");
    assert_holds(&table("readmatrix", b"t,E\nabout 1,2\n2,3\n3,4\n"), "[NaN 2;2 3;3 4]\nwarning: line 2");
}

#[test]
fn what_is_ambiguous_is_named_with_its_line() {
    for text in ["E\n1,5\n2,25\n", "\n1,05\n2,25\n", "a\tb\n1,234\t5\n2,500\t6\n"] {
        assert_holds(&table("readmatrix", text.as_bytes()), "error: line 2 of 'a.csv' is ambiguous");
    }
    assert_holds(&table("load", b"0,5;1,5\n2,5;1.234\n"), "error: line 2 of 'a.csv' has '1.234'");
    let told = |text: &[u8], option: &str| {
        outcome("a.csv", text, &format!("disp(mat2str(readmatrix('a.csv', '{option}', ',')))"))
    };
    assert_eq!(told(b"E\n1,5\n2,25\n", "DecimalSeparator"), "[1.5;2.25]");
    assert_eq!(told(b"E\n1,5\n2,25\n", "Delimiter"), "[1 5;2 25]");
    assert_eq!(told(b"1,234\t5\n2,500\t6\n", "ThousandsSeparator"), "[1234 5;2500 6]");
}

#[test]
fn a_truncated_mat_file_is_an_error_or_loses_whole_variables() {
    let bytes = fixture("octave_v7.mat");
    let loaded =
        (0..bytes.len()).filter(|&length| with_files(&[("a.mat", &bytes[..length])]).0.run("load -mat a").is_ok());
    assert_eq!(loaded.count(), 15);
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_mutated_mat_file_loads_or_is_refused(
        name in prop::sample::select(&["octave_v6.mat", "octave_v6.mat", "big_endian.mat", "object.mat", "qmi.mat"][..]),
        changes in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![0..20u8, Just(127), Just(255)]), 1..4),
    ) {
        let mut bytes = fixture(name);
        for (place, byte) in changes {
            *place.get_mut(&mut bytes[124..]) = byte;
        }
        let error = with_files(&[("a.mat", &bytes)]).0.run("s = load('a'); save b s").err();
        prop_assert!(error.as_ref().is_none_or(|error| error.message().starts_with("cannot") && !error.message().contains("memory")), "{error:?}");
    }

    #[test]
    fn a_mutated_file_of_version_4_loads_or_is_refused(
        name in prop::sample::select(&["octave_v4.mat", "big_endian_v4.mat"][..]),
        place in any::<prop::sample::Index>(),
        byte in prop_oneof![0..4u8, Just(63), Just(255)],
    ) {
        let mut bytes = fixture(name);
        *place.get_mut(&mut bytes) = byte;
        let error = with_files(&[("a.mat", &bytes)]).0.run("s = load('a');").err();
        prop_assert!(error.as_ref().is_none_or(|error| error.message().starts_with("cannot load")), "{error:?}");
    }

    #[test]
    fn any_text_gives_a_table_or_names_the_file(text in "([0-9]{1,4}|[,;.\t \"e%µ−-]|\n|\r\n){0,30}") {
        for function in ["load", "readmatrix", "dlmread", "importdata"] {
            let error = with_files(&[("a.csv", text.as_bytes())]).0.run(&format!("A = {function}('a.csv');")).err();
            prop_assert!(error.as_ref().is_none_or(|error| error.message().contains("'a.csv'")), "{error:?}");
        }
    }

    #[test]
    fn scanning_stays_within_the_text(text in "[0-9a-eµ,. \"\n+-]{0,20}", format in "(%[*]?[12]?([fdisqcx]|\\[\\^?a-c\\])|[ ,µ]){0,4}%f") {
        let mut qmi = Interpreter::default();
        qmi.set("text", text.as_str());
        qmi.set("form", format.as_str());
        let code = "[~, ~, ~, a] = sscanf(text, form); [~, b] = textscan(text, form, 'Delimiter', ','); assert(max(a - 1, b) <= numel(text))";
        prop_assert!(qmi.run(code).is_ok());
    }
}
