//! Instances in every form, whole and damaged.

use gyre_shared::tables::Table;
use gyre_shared::{Recognition, row};

use super::*;

/// The workshop as appendix B lays it out, with no settings.
fn appendix_b() -> Vec<Table> {
    let table = |name: &str, text: &str| {
        let mut rows = text.split('/').map(|row| row.split(','));
        let mut table = Table::new(name, rows.next().unwrap());
        rows.for_each(|row| table.push(row.map(Into::into).collect::<Vec<_>>()));
        table
    };
    vec![
        table("Recursos", "idTipoRecurso,tipoRecurso/1,Reta/2,Prensa à vapor"),
        table("Linhas", "Grupo,qtdeOperadores,Interno/Home,2,1/Away,1,0"),
        table("RecursosLinhas", "Grupo,tipoRecurso,Qtde/Home,Reta,2/Home,Prensa à vapor,1/Away,Reta,1"),
        table("Jobs", "idordemproducao,venda,QtdeOriginal,Cientes,Entrega/11,5,10,2,1/12,,20,4,1"),
        table(
            "TarefasJobs",
            "idordemproducao,tiporecurso,tempo,idordemfase,idoperacao,DtFim,HoraFim\
             /11,Reta,2,,1,,/12,Reta,1,,1,,/11,Reta,3,,2,,/11,Prensa à vapor,1.5,,3,,/12,Reta,2,,3,,",
        ),
        table("Operacoes", "idOperacao,Operacao/1,/2,/3,Press"),
        table("OperacoesPrecede", "idOperacao,idOperacaoPrecedente/3,1/3,2"),
    ]
}

fn workbook(tables: &[Table]) -> Source {
    Source::from_tables("test.xlsx", tables).unwrap()
}

#[test]
fn the_workbook_of_appendix_b_is_recognised_and_solved() {
    let source = workbook(&appendix_b());
    assert_eq!(Lines::recognises(&source), Recognition::Yes);
    let problem = Lines::read(&source).unwrap();
    let (found, expected) = (problem.to_json().unwrap(), read(&workshop()).unwrap().to_json().unwrap());
    for key in ["lines", "operations", "lots"] {
        assert_eq!(found[key], expected[key]);
    }
    assert!(problem.describe().contains("10-day horizon (assumed"));
    // All 125 minutes stay in-house, of two operators' 5280.
    assert_eq!(problem.check(&run(&problem, 500).0), Ok(98.82));
}

#[test]
fn conversions_lose_nothing() {
    for seed in 0..12 {
        let problem = read(&random_factory(seed)).unwrap();
        let converted = Lines::read(&workbook(&problem.to_tables().unwrap())).unwrap();
        assert_eq!(read(&converted.to_json().unwrap()).unwrap().to_json(), problem.to_json());
    }
}

#[test]
fn toml_is_read() {
    let text = r#"
        problem = "lines"
        days = 2
        lines = [{ name = "A", operators = 1, in_house = true, machines = { Reta = 1 } }]
        operations = [{ name = "hem" }]
        lots = [{ name = 7, quantity = 3, tasks = [{ operation = "hem", resource = "Reta", minutes = 2 }] }]
    "#;
    let problem = Lines::read(&Source::from_bytes("test.toml", text)).unwrap();
    assert_eq!(problem.describe(), "1 lot, 1 task, 1 line (1 in-house), 2-day horizon");
}

#[test]
fn a_workbook_s_faults_are_all_placed_at_their_cells() {
    let mut tables = appendix_b();
    tables[1].push(row!["Idle", 0, 0]);
    tables[2].push(row!["Hom", "Reta", 1]);
    tables[2].push(row!["Away", "Reta", 1]);
    tables[4].push(row![12, "Retta", 1, "", 2, "", ""]);
    tables[6].push(row![2, 9]);
    let faults = Lines::read(&workbook(&tables)).unwrap_err().faults;
    let cells: Vec<_> = faults
        .iter()
        .map(|fault| fault.cell.as_ref().map(|cell| (&*cell.sheet, cell.row)).unwrap())
        .collect();
    let expected = [
        ("Linhas", 4),
        ("RecursosLinhas", 5),
        ("RecursosLinhas", 6),
        ("TarefasJobs", 7),
        ("OperacoesPrecede", 4),
    ];
    assert_eq!(cells, expected);
    assert!(faults[1].remedy.contains("Home") && faults[3].remedy.contains("Reta"), "{faults:?}");
}

#[test]
fn a_document_s_faults_name_place_and_cause() {
    for (path, value, place, cause) in [
        ("/days", json!(0), "days", "cannot be planned"),
        ("/day_minutes", json!(2000), "day_minutes", "working day"),
        ("/lots", json!([]), "lots", "no lots"),
        ("/lines/1/name", json!("Home"), "lines[1].name", "twice"),
        ("/lines/0/machines/Reta", json!(0), "lots[0].name", "no line has all the machines"),
        ("/lots/1/quantity", json!(0), "lots[1].quantity", "no pieces"),
        ("/lots/1/tasks", json!([]), "lots[1].tasks", "has 0 tasks"),
        ("/lots/1/tasks/0/minutes", json!(-1), "lots[1].tasks[0].minutes", "cannot take"),
        ("/lots/1/tasks/0/minutes", json!(1e300), "lots[1].tasks[0].minutes", "cannot take"),
        ("/lots/1/tasks/0/operation", json!(4), "lots[1].tasks[0].operation", "no operation \"4\""),
        (
            "/operations/0",
            json!({"name": 1, "after": [3]}),
            "lots[0].tasks[0].operation",
            "\"1\" after \"3\" after \"1\"",
        ),
    ] {
        let mut instance = workshop();
        *instance.pointer_mut(path).unwrap() = value;
        let fault = &read(&instance).unwrap_err().faults[0];
        assert!(fault.place == place && fault.cause.contains(cause), "{path}: {fault:?}");
    }
}

/// Every value inside `value`, as a JSON pointer.
fn paths(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().zip(0..).for_each(|(item, at)| paths(item, format!("{path}/{at}"), found))
        }
        Value::Object(map) => map.iter().for_each(|(key, item)| paths(item, format!("{path}/{key}"), found)),
        _ => {}
    }
    found.push(path);
}

#[test]
fn any_odd_value_gives_an_error_or_a_valid_plan() {
    let mut all = Vec::new();
    paths(&workshop(), String::new(), &mut all);
    let odd =
        json!([0, -1, 1, 3, 1000, 4_294_967_295_u32, 1e-9, 4e7, 1e300, "", "Reta", null, [], {}, false]);
    for (path, value) in
        all.iter().flat_map(|path| odd.as_array().unwrap().iter().map(move |value| (path, value)))
    {
        let mut instance = workshop();
        *instance.pointer_mut(path).unwrap() = value.clone();
        match read(&instance) {
            Ok(problem) => assert!(problem.check(&first_plan(&problem)).is_ok(), "{path} = {value}"),
            Err(error) => assert!(!error.faults.is_empty()),
        }
    }
}
