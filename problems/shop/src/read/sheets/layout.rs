//! The shop's sheets and columns.

use gyre_shared::tables::{Column, Sheet};

const PRODUCT: Column = Column::text("product").or(&["produto", "item", "part"]);
const MACHINE: Column =
    Column::text("machine").or(&["máquina", "resource", "recurso", "work centre", "work center"]);
const ORDER: Column = Column::text("order").or(&["pedido", "ordem", "name", "nome"]);
const OPERATION: Column = Column::text("operation").or(&["operação", "step", "etapa"]);
const QUANTITY: Column = Column::whole("quantity").or(&["quantidade", "qty", "qtde", "qtd"]);
const TOOLS: Column = Column::text("tools").or(&["ferramentas"]);
const MAX_LOTS: Column = Column::whole("max_lots").or(&["máximo de lotes", "max lotes"]);
const CALENDAR: Column = Column::text("calendar").or(&["calendário"]);
const MATERIAL: Column = Column::text("material").or(&["name", "nome"]).required();

pub(super) const SETTINGS: Sheet = Sheet::settings(&[
    Column::whole("format"),
    Column::text("about").or(&["sobre"]),
    Column::text("time_unit").or(&["unidade de tempo"]),
    Column::date("start").or(&["início"]),
    Column::number("makespan_weight").or(&["makespan", "peso do makespan"]),
    Column::number("tardiness_weight").or(&["tardiness", "peso do atraso"]),
    Column::number("setup_weight").or(&["setup", "peso do setup"]),
    Column::text("front").or(&["fronteira"]),
    MAX_LOTS,
    Column::text("lot_sizes").or(&["tamanhos dos lotes"]),
]);

pub(super) const ORDERS: Sheet = Sheet::new(
    "orders",
    &[
        ORDER.required(),
        PRODUCT.required(),
        QUANTITY.required(),
        Column::moment("release").or(&["release date", "liberação"]),
        Column::moment("due").or(&["due date", "entrega", "data de entrega", "prazo"]),
        Column::number("weight").or(&["peso"]),
        Column::text("after").or(&["após", "depois de"]),
    ],
)
.or(&["pedidos", "ordens"])
.required();

pub(super) const ROUTINGS: Sheet = Sheet::new(
    "routings",
    &[
        PRODUCT,
        Column::whole("step").or(&["etapa", "sequence", "sequência"]),
        Column::text("operation").or(&["operação"]),
        MACHINE.required(),
        Column::number("unit_time").or(&["time per piece", "tempo unitário", "tempo por peça"]).required(),
        Column::number("setup").or(&["setup time", "preparação", "tempo de setup"]),
        TOOLS,
        Column::whole("transfer_lot").or(&["lote de transferência"]),
        MAX_LOTS,
    ],
)
.or(&["routes", "operations", "roteiros", "operações"])
.required();

pub(super) const RESOURCES: Sheet = Sheet::new(
    "resources",
    &[
        Column::text("resource").or(&["recurso", "machine", "máquina", "name", "nome"]).required(),
        Column::text("groups").or(&["grupos"]),
        CALENDAR,
        Column::text("current_product").or(&["set up for", "produto atual"]),
        Column::text("current_operation").or(&["operação atual"]),
        Column::text("current_tools").or(&["ferramentas atuais"]),
    ],
)
.or(&["recursos"])
.required();

pub(super) const CALENDARS: Sheet = Sheet::new(
    "calendars",
    &[CALENDAR.required(), Column::text("shift").or(&["turno"]), Column::number("period").or(&["período"])],
)
.or(&["shifts", "calendários", "turnos"]);

pub(super) const HOLIDAYS: Sheet =
    Sheet::new("holidays", &[CALENDAR, Column::date("date").or(&["data", "day", "dia"]).required()])
        .or(&["feriados"]);

pub(super) const DOWNTIME: Sheet = Sheet::new(
    "downtime",
    &[
        Column::text("resource").or(&["recurso", "machine", "máquina"]),
        CALENDAR,
        Column::moment("from").or(&["start", "de", "início"]).required(),
        Column::moment("to").or(&["end", "até", "fim"]).required(),
    ],
)
.or(&["down", "paradas"]);

pub(super) const CHANGEOVERS: Sheet = Sheet::new(
    "changeovers",
    &[
        MACHINE.required(),
        Column::text("from").or(&["de"]).required(),
        Column::text("to").or(&["para"]).required(),
        Column::number("time").or(&["tempo"]).required(),
    ],
)
.or(&["trocas"]);

pub(super) const MATERIALS: Sheet =
    Sheet::new("materials", &[MATERIAL, Column::number("stock").or(&["estoque"])]).or(&["materiais"]);

pub(super) const ARRIVALS: Sheet = Sheet::new(
    "arrivals",
    &[
        MATERIAL,
        Column::moment("at").or(&["date", "data"]).required(),
        Column::number("amount").or(&["quantity", "quantidade"]).required(),
    ],
)
.or(&["chegadas", "recebimentos"]);

pub(super) const CONSUMPTION: Sheet = Sheet::new(
    "consumption",
    &[
        PRODUCT.required(),
        OPERATION.required(),
        MATERIAL,
        Column::number("per_piece").or(&["por peça"]).required(),
    ],
)
.or(&["bill of materials", "consumo"]);

pub(super) const LOTS: Sheet = Sheet::new(
    "lots",
    &[
        ORDER.required(),
        OPERATION.required(),
        Column::text("state").or(&["status", "estado", "situação"]),
        QUANTITY,
        MACHINE,
        TOOLS,
        Column::moment("start").or(&["início"]),
    ],
)
.or(&["lotes"]);

/// Every sheet, in the order of a workbook.
pub(super) const SHEETS: [Sheet; 12] = [
    SETTINGS,
    ORDERS,
    ROUTINGS,
    RESOURCES,
    CALENDARS,
    HOLIDAYS,
    DOWNTIME,
    CHANGEOVERS,
    MATERIALS,
    ARRIVALS,
    CONSUMPTION,
    LOTS,
];
