//! The order of the language, as tables over the values that the data and the rules hold.

use elarsc_rules::{
    Atom, Comparison, Id, LiteralKind, PredicateId, Problem, Rule, Sort, Term, Value,
};
use hashbrown::HashSet;

use crate::terms::{add_table, variable};

pub struct Order {
    /// The numbers, and the texts, each ascending. Nulls are ordered with nothing.
    kinds: [Vec<Id>; 2],
    ranks: Option<PredicateId>,
    /// The two tables of [`Order::by_tree`], without and with equality.
    trees: [Option<[PredicateId; 2]>; 2],
}

impl Order {
    pub fn new(problem: &mut Problem) -> Order {
        let mut values: HashSet<Id> =
            problem.facts.batches().flat_map(|batch| batch.rows.cells()).copied().collect();
        for term in
            problem.rules.rules.iter().flat_map(|rule| &rule.head).flat_map(|atom| &atom.args)
        {
            if let Term::Value(value) = term {
                values.insert(problem.dictionary.intern(value));
            }
        }
        let mut values: Vec<Id> = values.into_iter().filter(|id| !id.is_null()).collect();
        values.sort_unstable_by(|&a, &b| problem.dictionary.output_order(a, b));
        let texts = values.split_off(values.partition_point(|id| !id.is_text()));
        Order { kinds: [values, texts], ranks: None, trees: [None; 2] }
    }

    /// Nothing if the comparison holds, and an atom without facts if it does not.
    pub fn of_constants(
        &self,
        problem: &mut Problem,
        left: &Value,
        comparison: Comparison,
        right: &Value,
    ) -> Vec<LiteralKind> {
        let left = problem.dictionary.intern(left);
        let right = problem.dictionary.intern(right);
        match problem.dictionary.holds(left, comparison, right) {
            true => Vec::new(),
            false => vec![atom(problem.rules.add_predicate("never", 0), Vec::new())],
        }
    }

    /// Literals for an order comparison in which at least one side is a variable.
    pub fn literals(
        &mut self,
        problem: &mut Problem,
        rule: &mut Rule,
        left: &Term,
        comparison: Comparison,
        right: &Term,
        has_integers: bool,
    ) -> Vec<LiteralKind> {
        match (left, comparison, right) {
            (Term::Value(_), _, Term::Var(_))
            | (Term::Var(_), Comparison::Greater | Comparison::GreaterOrEqual, Term::Var(_)) => {
                self.literals(problem, rule, right, comparison.flipped(), left, has_integers)
            }
            (_, _, Term::Value(bound)) => {
                let bound = problem.dictionary.intern(bound);
                let rows: Vec<[Id; 1]> = self
                    .kinds
                    .iter()
                    .flatten()
                    .filter(|&&id| problem.dictionary.holds(id, comparison, bound))
                    .map(|&id| [id])
                    .collect();
                vec![atom(add_table(problem, "within_bound", 1, rows), vec![left.clone()])]
            }
            _ if has_integers => self.by_rank(problem, rule, left, comparison, right),
            _ => self.by_tree(problem, rule, left, comparison == Comparison::LessOrEqual, right),
        }
    }

    fn by_rank(
        &mut self,
        problem: &mut Problem,
        rule: &mut Rule,
        left: &Term,
        comparison: Comparison,
        right: &Term,
    ) -> Vec<LiteralKind> {
        let ranks = *self.ranks.get_or_insert_with(|| {
            let rows = (0..).zip(&self.kinds).flat_map(|(kind, ids)| {
                (0..).zip(ids).map(move |(rank, &id)| [id, Id::natural(kind), Id::natural(rank)])
            });
            add_table(problem, "rank", 3, rows)
        });
        let [kind, first, second] =
            ["Kind", "Rank", "Rank"].map(|name| rule.variable(name, Sort::Value));
        let ranked =
            |term: &Term, rank| atom(ranks, vec![term.clone(), Term::Var(kind), Term::Var(rank)]);
        vec![
            ranked(left, first),
            ranked(right, second),
            LiteralKind::Compare(variable(first), comparison, variable(second)),
        ]
    }

    /// With the values at the leaves of a binary tree, one is less than another if some node has the
    /// first on its left and the second on its right. That takes `n log n` rows, where all pairs take `n²`.
    fn by_tree(
        &mut self,
        problem: &mut Problem,
        rule: &mut Rule,
        left: &Term,
        or_equal: bool,
        right: &Term,
    ) -> Vec<LiteralKind> {
        let tables = *self.trees[usize::from(or_equal)].get_or_insert_with(|| {
            let mut sides = [Vec::new(), Vec::new()];
            for (kind, ids) in (0..).zip(&self.kinds) {
                let leaves = (ids.len() as u64).next_power_of_two();
                let node = |number: u64| Id::natural(2 * number + kind);
                for (leaf, &id) in (leaves..).zip(ids) {
                    for child in std::iter::successors(Some(leaf), |child| Some(child / 2))
                        .take_while(|&child| child > 1)
                    {
                        sides[child as usize % 2].push([id, node(child / 2)]);
                    }
                    sides
                        .iter_mut()
                        .filter(|_| or_equal)
                        .for_each(|side| side.push([id, node(leaf)]));
                }
            }
            let [left, right] = sides;
            [add_table(problem, "left_of", 2, left), add_table(problem, "right_of", 2, right)]
        });
        let node = Term::Var(rule.variable("Node", Sort::Value));
        vec![
            atom(tables[0], vec![left.clone(), node.clone()]),
            atom(tables[1], vec![right.clone(), node]),
        ]
    }
}

fn atom(predicate: PredicateId, args: Vec<Term>) -> LiteralKind {
    LiteralKind::Atom(Atom { predicate, args, time: None })
}
