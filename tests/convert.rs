//! `gyre convert`.

use crate::support::Sandbox;

#[test]
fn every_example_comes_back_unchanged_through_every_form() {
    let sandbox = Sandbox::new();
    let listing = sandbox.ok("example");
    assert!(listing.lines().count() > 2);
    for name in listing.lines().filter_map(|line| line.split(' ').next()) {
        sandbox.ok(&format!("example {name}"));
        let chain = [".json", "-first.json", ".xlsx", "-tables", ".toml", "-last.json"];
        for pair in chain.windows(2) {
            sandbox.ok(&format!("convert {name}{} {name}{}", pair[0], pair[1]));
        }
        assert!(
            sandbox.read(&format!("{name}-first.json")) == sandbox.read(&format!("{name}-last.json")),
            "{name}"
        );
    }
}

#[test]
fn nothing_is_replaced_unasked() {
    let sandbox = Sandbox::new();
    sandbox.ok("convert mt06.json tables");
    sandbox.ok("convert mt06.json tables");
    let routings = sandbox.read("tables/routings.csv");
    sandbox.fails("convert mt10.json tables", 2, "--force");
    sandbox.fails("convert tables tables --force", 2, "the input itself");
    sandbox.write("tables/salaries.csv", "name,amount\n");
    sandbox.fails("convert mt10.json tables --force", 2, "other CSV files");
    assert_eq!(sandbox.read("tables/routings.csv"), routings);
    sandbox.write("plan.toml", "mine");
    sandbox.fails("convert mt06.json plan.toml", 2, "--force");
    sandbox.ok("convert mt06.json plan.toml --force");
    assert!(sandbox.read("plan.toml").contains("[[orders]]"));
}

#[test]
fn a_value_that_would_change_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    let shop = r#"{"problem": "shop", "resources": [{"name": "M"}],
        "products": [{"name": "A", "operations": [{"machines": [{"name": "M", "unit_time": 1}]}]}],
        "orders": [{"name": "one\rtwo", "product": "A", "quantity": 1}]}"#;
    sandbox.write("shop.json", shop);
    sandbox.fails("convert shop.json tables", 2, "orders[0].name");
    assert!(!sandbox.path("tables").exists());
}
