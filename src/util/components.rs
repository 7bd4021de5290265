//! Strongly connected components, children first, by the path-based method.

use super::SparseMap;

/// The mark of a vertex whose component has been handed out; the other bits number it.
const CLOSED: u32 = 1 << 31;

#[derive(Clone, Copy)]
enum Task {
    Enter(u32),
    Leave(u32),
}

/// A resumable search. It hands out one component at a time, so the caller is free to change
/// anything but the graph in between.
#[derive(Clone, Default)]
pub(crate) struct Components {
    /// For an open vertex, its height on `path`, from 1.
    marks: SparseMap,
    tasks: Vec<Task>,
    path: Vec<u32>,
    /// The heights on `path` at which a component may yet begin.
    starts: Vec<u32>,
    successors: Vec<u32>,
}

impl Components {
    pub fn reset(&mut self) {
        self.marks.clear();
        self.tasks.clear();
        self.path.clear();
        self.starts.clear();
    }

    pub fn add_root(&mut self, vertex: u32) {
        self.tasks.push(Task::Enter(vertex));
    }

    pub fn visited(&self) -> usize {
        self.marks.len()
    }

    /// Whether two vertices have been handed out in one component.
    pub fn together(&self, a: u32, b: u32) -> bool {
        self.marks.get(a) & CLOSED != 0 && self.marks.get(a) == self.marks.get(b)
    }

    /// Puts the next component in `members`; false when none is left.
    #[inline]
    pub fn next(
        &mut self,
        members: &mut Vec<u32>,
        mut successors: impl FnMut(u32, &mut Vec<u32>),
    ) -> bool {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Enter(vertex) => match self.marks.get(vertex) {
                    0 => {
                        self.path.push(vertex);
                        let height = self.path.len() as u32;
                        self.marks.set(vertex, height);
                        self.starts.push(height);
                        self.tasks.push(Task::Leave(height));
                        successors(vertex, &mut self.successors);
                        self.tasks.extend(self.successors.drain(..).map(Task::Enter));
                    }
                    height => while self.starts.pop_if(|start| *start > height).is_some() {},
                },
                Task::Leave(height) if self.starts.last() == Some(&height) => {
                    self.starts.pop();
                    members.clear();
                    members.extend(self.path.drain(height as usize - 1..));
                    for &member in members.iter() {
                        self.marks.set(member, CLOSED | members[0]);
                    }
                    return true;
                }
                Task::Leave(_) => {}
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::Components;

    #[test]
    fn components_come_children_first() {
        let edges: [&[u32]; 5] = [&[1], &[2, 4], &[3, 1], &[4], &[4]];
        let (mut search, mut members, mut found) = (Components::default(), vec![], vec![]);
        search.add_root(0);
        while search.next(&mut members, |v, out| out.extend(edges[v as usize])) {
            found.push(members.clone());
        }
        assert_eq!(found, [vec![4], vec![3], vec![1, 2], vec![0]]);
        assert!(search.together(1, 2) && !search.together(2, 3));
    }
}
