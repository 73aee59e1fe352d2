//! The numbering of operations to which lists and chromosomes refer.

use std::ops::Range;

use crate::model::{Model, Operation, Order, Pieces};

/// One operation of one order.
pub struct Task<'a> {
    pub order: u32,
    pub step: u32,
    pub product: u32,
    pub operation: &'a Operation,
    /// Pieces to make.
    pub pieces: Pieces,
    /// Pieces that the task before it has to make. With none, release and earlier orders hold it back.
    pub upstream: Pieces,
    pub is_last: bool,
}

/// A shop's tasks, order by order and step by step.
pub struct Tasks<'a> {
    pub model: &'a Model,
    pub all: Vec<Task<'a>>,
    first_of_order: Vec<usize>,
}

impl<'a> Tasks<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (mut all, mut first_of_order) = (Vec::new(), vec![0]);
        for (index, order) in model.orders.iter().enumerate() {
            let route = model.route_of(index);
            all.extend(route.iter().enumerate().map(|(step, operation)| Task {
                order: index as u32,
                step: step as u32,
                product: order.product,
                operation,
                pieces: order.pieces_left(step),
                upstream: step.checked_sub(1).map_or(0, |before| order.pieces_left(before)),
                is_last: step + 1 == route.len(),
            }));
            first_of_order.push(all.len());
        }
        Self { model, all, first_of_order }
    }

    pub fn of_order(&self, order: u32) -> Range<usize> {
        self.first_of_order[order as usize]..self.first_of_order[order as usize + 1]
    }

    pub fn order_of(&self, task: &Task<'_>) -> &'a Order {
        &self.model.orders[task.order as usize]
    }
}
