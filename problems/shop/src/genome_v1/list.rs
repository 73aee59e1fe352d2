//! The encoding of a shop with lots or rules: a list of lots, each with its machine and tools.

use serde::Deserialize;

use super::decoder::{Choice, Decoder};
use super::tasks::Tasks;
use crate::model::{Lot, Model, Pieces};

#[derive(Deserialize)]
struct Listed {
    task: u32,
    option: u32,
    pin: Option<u32>,
    quantity: Pieces,
}

#[derive(Deserialize)]
pub struct LotList {
    lots: Vec<Listed>,
    /// The tools of all lots, one after another.
    tools: Vec<u32>,
    _search_state: (u8, Option<(u32, [f64; 9])>),
}

impl LotList {
    pub fn lots(&self, model: &Model) -> Option<Vec<Lot>> {
        let tasks = Tasks::new(model);
        let (mut decoder, mut rest) = (Decoder::new(&tasks), &self.tools[..]);
        for &Listed { task, option, pin, quantity } in &self.lots {
            let operation = tasks.all.get(task as usize)?.operation;
            let tools;
            (tools, rest) = rest.split_at_checked(operation.tool_groups.len())?;
            if !tools.iter().zip(&operation.tool_groups).all(|(tool, group)| group.contains(tool)) {
                return None;
            }
            let pinned_start = match pin {
                Some(pin) => Some(model.pins.get(pin as usize)?.start),
                None => None,
            };
            let option = *operation.machines.get(option as usize)?;
            decoder.append(
                task as usize,
                quantity,
                Some(Choice { option, tools: tools.into(), pinned_start }),
            )?;
        }
        Some(decoder.into_lots())
    }
}
