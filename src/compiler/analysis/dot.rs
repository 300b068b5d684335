//! The dependencies between predicates, for Graphviz.

use std::collections::BTreeSet;

use elarsc_rules::dependencies;

use super::Report;
use crate::compiler::program::Program;
use crate::compiler::rewrite::for_analysis;
use crate::diagnostics::Sources;

/// Names are letters, digits and `_`, so quotes around them are all that they need.
pub(crate) fn dependency_graph(program: &Program, sources: &Sources, report: &Report) -> String {
    let rules = for_analysis(program);
    let makers: BTreeSet<_> = program
        .rules
        .iter()
        .filter(|rule| !rule.existentials.is_empty())
        .map(|rule| rule.span)
        .collect();
    let mut lines = vec![
        "rankdir=LR".to_owned(),
        "node [shape=box, style=rounded]".to_owned(),
        "label=\"dashed: makes nulls    circle: negation or aggregate    red: a cycle that may not end\"".to_owned(),
    ];
    lines.extend(
        program.shown.iter().map(|&shown| {
            format!("\"{}\" [style=\"rounded,bold\"]", program.predicate(shown).name)
        }),
    );
    let edges = dependencies(&rules).into_iter().map(|dependency| {
        let bound = |bound: Option<i128>, infinity: &str| {
            bound.map_or(infinity.to_owned(), |bound| bound.to_string())
        };
        let lag = match (dependency.read.lag.least, dependency.read.lag.greatest) {
            (Some(0), Some(0)) => String::new(),
            (Some(least), Some(greatest)) if least == greatest => {
                format!(", {} {}", least.abs(), if least < 0 { "earlier" } else { "later" })
            }
            (least, greatest) => {
                format!(", {} to {} later", bound(least, "-∞"), bound(greatest, "∞"))
            }
        };
        let marks = [
            (makers.contains(&dependency.rule), ", style=dashed"),
            (dependency.read.negative, ", arrowhead=odot"),
            (
                report.cycle.contains(&(dependency.rule, dependency.read.span)),
                ", color=red, fontcolor=red, penwidth=2",
            ),
        ];
        let marks: String =
            marks.into_iter().filter_map(|(applies, mark)| applies.then_some(mark)).collect();
        let [from, to] = [dependency.read.predicate, dependency.head].map(|predicate| {
            let name = &rules.predicate(predicate).name;
            let helper = predicate.index().checked_sub(program.predicates.len());
            helper.map_or_else(|| name.clone(), |number| format!("({name} {})", number + 1))
        });
        format!(
            "\"{from}\" -> \"{to}\" [label=\"line {}{lag}\"{marks}]",
            sources.line(dependency.rule)
        )
    });
    lines.extend(edges.collect::<BTreeSet<String>>());
    format!(
        "digraph dependencies {{\n{}}}\n",
        lines.iter().map(|line| format!("    {line};\n")).collect::<String>()
    )
}
