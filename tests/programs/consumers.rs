//! The macro as other crates reach it.

/// With the standard library anywhere among its dependencies, its panic handler would be a second.
const EMBEDDED: &str = r#"
    #![no_std]
    use renamed::{Event, Monitor, Pattern, nomre};

    pub enum Pin { High(u8), Low(u8) }
    static ECHO: Pattern = nomre!(<n. n n>*);
    nomre!(pub static PULSES: Pulses = for Pin; each <p. High(p) Low(p)>);

    pub fn check(monitor: &mut Monitor<Pulses>) -> bool {
        monitor.step(&Pin::High(1)).is_ok() && ECHO.is_match([Event::name(1), Event::name(1)])
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo<'_>) -> ! { loop {} }"#;

const USER: &str = r#"
    front::nomre!(static ALL_SOME: AllSome = for Option<u8>; <new n. Some(n)>*);

    fn main() {
        assert!(front::nomre!(A*).is_match(front::Letters("AA")));
        assert!(!ALL_SOME.is_match([Some(1), Some(1)]));
    }"#;

#[test]
fn renamed_without_std_through_a_front_and_in_edition_2021() {
    let scratch = crate::workspace("consumers");
    scratch.write(
        "Cargo.toml",
        "[workspace]\nresolver = \"3\"\nmembers = [\"embedded\", \"front\", \"user\", \"older\"]",
    );
    let package = |name: &str, edition: u16, rest: &str| {
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"{edition}\"\n[dependencies]\n{rest}"
        );
        scratch.write(&format!("{name}/Cargo.toml"), &manifest);
    };
    package(
        "embedded",
        2024,
        "renamed = { package = \"nomre\", path = $NOMRE, default-features = false }",
    );
    scratch.write("embedded/src/lib.rs", EMBEDDED);
    package("front", 2024, "nomre = { path = $NOMRE }");
    scratch.write("front/src/lib.rs", "pub use nomre::{input::Letters, nomre};");
    package("user", 2021, "front = { path = \"../front\" }");
    scratch.write("user/src/main.rs", USER);
    package("older", 2021, "nomre = { path = $NOMRE }");
    scratch.write("older/src/lib.rs", include_str!("../hygiene.rs"));

    scratch.cargo("build -p embedded");
    scratch.cargo("run -p user");
    scratch.cargo("test -p older --lib");
}
