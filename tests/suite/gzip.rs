//! Archives as `zcat` reads them.

use crate::folder::Folder;

#[test]
fn zeros_after_a_member_are_padding_and_anything_else_is_an_error() {
    let folder = Folder::with("q(X) :- p(X).");
    folder.output(
        "echo '@0 p(a).' | gzip > a.gz; echo '@0 p(b).' | gzip > b.gz; gzip < p.lars > p.gz",
    );
    for length in [1, 9, 512, 100_000] {
        folder.write("zeros", vec![0; length]);
        assert_eq!(folder.output("cat a.gz zeros | elarsc p.lars --data -"), "@0 q(a).\n");
        assert_eq!(folder.output("cat a.gz zeros | elarsc stream p.lars"), "@0 q(a).\n");
        assert_eq!(
            folder.output("cat p.gz zeros > padded; elarsc padded --data b.gz"),
            "@0 q(b).\n"
        );
        assert_eq!(
            folder.output("cat a.gz b.gz zeros a.gz zeros | elarsc p.lars --data -"),
            "@0 q(a).\n@0 q(b).\n"
        );
        folder.fails("cat a.gz zeros p.lars | elarsc p.lars --data -", 1, &["cannot be read"]);
    }
    folder.fails("cat a.gz /dev/zero | elarsc p.lars --data -", 1, &["MiB of zeros"]);
    folder.fails("(head -c 20 a.gz; cat zeros) | elarsc p.lars --data -", 1, &["cannot be read"]);
}
