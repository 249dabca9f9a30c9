//! Each mistake gives one error, on its token. `TRYBUILD=overwrite` rewrites the expected output.

#[test]
fn compile_errors() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
