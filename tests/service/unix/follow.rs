//! `--follow`.

use std::fs;

use super::site::Site;

const TABLE: &str = "#input temp(belt: text, value: number) at time.\n#show temp.\n";

pub fn goes_through_rotation_and_truncation() {
    let site = Site::with(TABLE);
    let mut stream = site.start("--follow temp=t.csv");
    stream.says("there is no file t.csv yet");
    site.append("t.csv", "time,belt,value\n0,a,1\n1,a,2\n");
    stream.prints("@0 temp(a, 1).\n");

    // The writer keeps the old file until it is told, and the new one has other columns.
    site.rename("t.csv", "t.csv.1");
    site.append("t.csv", "");
    site.append("t.csv.1", "2,a,3\n");
    site.append("t.csv", "value,time,belt\n4,3,a\n");
    stream.until_in("stdout", "@2 temp(a, 3).\n");

    // The copy has a row that the original no longer has, and the original is longer than before.
    site.rename("t.csv.1", "t.csv.2");
    site.append("t.csv.1", site.read("t.csv") + "5,4,a\n");
    fs::write(site.path("t.csv"), "value,time,belt\n6,5,a\n7,6,a\n8,7,a\n").unwrap();
    let expected: String = (0..7).map(|time| format!("@{time} temp(a, {}).\n", time + 1)).collect();
    stream.prints(&expected);

    fs::write(site.path("t.csv"), "9,8,a\n").unwrap();
    stream.prints(&format!("{expected}@7 temp(a, 8).\n"));
    let messages = stream.stop();
    assert!(messages.contains("may be missing: it was truncated after line 4"), "{messages}");
    assert_eq!(messages.matches("warning").count(), 2, "{messages}");
}

pub fn never_reads_half_a_line() {
    let site = Site::with(TABLE);
    site.append("t.csv", "time,belt,value\n0,a,1\n1,a,2\n1,b,8");
    let mut stream = site.start("--follow temp=t.csv --rejects rejects");
    stream.prints("@0 temp(a, 1).\n");
    site.append("t.csv", format!("8\n{}\n2,a,7", "x".repeat(17 << 20)));
    stream.says("line 5: this line is longer than 16 MiB");
    site.rename("t.csv", "t.csv.1");
    site.append("t.csv", "3,a,0\n");
    stream.prints("@0 temp(a, 1).\n@1 temp(a, 2).\n@1 temp(b, 88).\n");
    stream.says("line 6: the file was replaced before this line had an end");
    assert!(stream.stop().contains("2 lines rejected"));
    assert!(site.read("rejects").ends_with("xx\n2,a,7\n"));
}

pub fn reads_any_encoding_a_byte_at_a_time() {
    let text = "\u{feff}time,belt,value\r\n0,ä,1\r\n1,\u{a0a},2\r2,a,3\r\n";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        let site = Site::with(TABLE);
        site.append("t.csv", "");
        let mut stream = site.start("--follow temp=t.csv --strict");
        for byte in bytes {
            site.append("t.csv", [byte]);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        stream.prints("@0 temp(\"ä\", 1).\n@1 temp(\"\u{a0a}\", 2).\n");
        assert_eq!(stream.stop(), "");
    }
}

pub fn catches_up_with_rotations_while_it_was_down() {
    let site = Site::with(TABLE);
    let options = "--follow temp=t.csv --state state --out out";
    site.append("t.csv", "time;belt;value\n0;a;0,5\n1;a;1\n");
    let mut stream = site.start(options);
    stream.until_in("out", "@0");
    stream.stop();

    // Only the first file has the header, and shows what a comma means.
    site.append("t.csv", "2;a;2,125\n");
    site.rename("t.csv", "t.csv-20240301");
    site.append("t.csv-20240302", "3;a;3\n");
    site.append("t.csv.bak", "4;stranger;4\n");
    site.append("t.csv", "5;a;5\n");
    let mut stream = site.start(options);
    stream.until_in("out", "@3");
    assert!(!stream.stop().contains("warning"));
    assert_eq!(
        site.read("out"),
        "@0 temp(a, 0.5).\n@1 temp(a, 1).\n@2 temp(a, 2.125).\n@3 temp(a, 3).\n"
    );
}

pub fn finds_the_copy_of_a_file_that_it_had_hardly_begun() {
    const HEADER: &str = "time,belt,value\n";
    for start in ["", HEADER] {
        let site = Site::with(TABLE);
        let options = "--follow temp=t.csv --state state --checkpoint-every 1ms";
        site.append("t.csv.2", "time,belt,value\n0,older,0\n");
        site.append("t.csv", start);
        let mut stream = site.start(options);
        stream.until("it has saved its place", || {
            site.state_has(&format!("\"offset\":{}", start.len()))
        });
        stream.stop();

        site.append("t.csv.1", format!("{HEADER}0,a,1\n"));
        fs::write(site.path("t.csv"), format!("{HEADER}1,a,2\n2,a,3\n")).unwrap();
        site.start(options).prints("@0 temp(a, 1).\n@1 temp(a, 2).\n");
    }
}

pub fn warns_of_a_file_that_is_gone() {
    let site = Site::with("#show p.");
    let options = "--follow log --state state --out out";
    site.append("log", "@0 p(a).\n@1 p(b).\n");
    let mut stream = site.start(options);
    stream.until_in("out", "@0");
    stream.stop();

    fs::remove_file(site.path("log")).unwrap();
    site.append("log", "@2 p(c).\n@3 p(d).\n@4.\n");
    let mut stream = site.start(options);
    stream.until_in("out", "@3");
    assert!(stream.stop().contains("the file that was read up to line 2 is gone"));
    assert_eq!(site.read("out"), "@0 p(a).\n@1 p(b).\n@2 p(c).\n@3 p(d).\n");
}
