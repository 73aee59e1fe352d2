//! From the precedence among operations to that among one lot's tasks.

use std::collections::{HashMap, HashSet};

/// For each task, the tasks that it follows. An operation that the lot skips passes its own predecessors on.
pub(super) fn among_tasks(operation_of_task: &[usize], earlier_operations: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut tasks_of: HashMap<usize, Vec<usize>> = HashMap::new();
    for (task, &operation) in operation_of_task.iter().enumerate() {
        tasks_of.entry(operation).or_default().push(task);
    }
    let predecessors = |&operation: &usize| {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let mut waiting = earlier_operations[operation].clone();
        while let Some(earlier) = waiting.pop() {
            match tasks_of.get(&earlier) {
                _ if !seen.insert(earlier) => {}
                Some(tasks) => found.extend(tasks),
                None => waiting.extend(&earlier_operations[earlier]),
            }
        }
        found
    };
    operation_of_task.iter().map(predecessors).collect()
}

/// The tasks in an order that keeps their precedence, or else tasks that wait for each other in a circle.
pub(super) fn flow(after: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    let (mut order, mut is_done) = (Vec::with_capacity(after.len()), vec![false; after.len()]);
    let mut is_entered = is_done.clone();
    for root in 0..after.len() {
        if std::mem::replace(&mut is_entered[root], true) {
            continue;
        }
        let mut path = vec![(root, after[root].iter())];
        while let Some((task, earlier)) = path.last_mut() {
            match earlier.find(|&&earlier| !is_done[earlier]) {
                Some(&earlier) if is_entered[earlier] => {
                    return Err(path.iter().map(|step| step.0).skip_while(|&task| task != earlier).collect());
                }
                Some(&earlier) => {
                    is_entered[earlier] = true;
                    path.push((earlier, after[earlier].iter()));
                }
                None => {
                    is_done[*task] = true;
                    order.push(*task);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}
