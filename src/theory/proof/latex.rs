//! Proofs as LaTeX documents, in the paper's notation and with no package beyond the base system.

use std::fmt::{self, Display, Formatter, Write};

use itertools::Itertools;

use super::Proof;
use crate::base::limits::deep;
use crate::language::strategy::{History, Inactive, Scheduling};
use crate::language::term::{ActionSet, Node, Operator, Relabelling, Term};
use crate::system::label::Action;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\newcommand{\act}[1]{\text{\ttfamily #1}}
\newcommand{\merge}{\mathbin{\|}}
\newcommand{\leftmerge}{\mathbin{\lfloor\mkern-5mu\lfloor}}
\newcommand{\commerge}{\mathbin{|}}
% \step{number}{reason}{term}: a paragraph, so that a long term breaks into lines.
\newcommand{\step}[3]{\par\noindent\hangindent=11em
  \makebox[3em][r]{#1}\quad\makebox[5.5em][l]{#2}\makebox[1.5em][l]{\ifx&#1&\else$=$\fi}$#3$\par}
\raggedright
\binoppenalty=0 \relpenalty=0
\setlength{\parskip}{2pt}
\begin{document}
";

impl Proof {
    /// A whole LaTeX document, in the paper's notation.
    pub fn to_latex(&self) -> String {
        let mut document = PREAMBLE.to_owned();
        self.write_latex(&mut document).expect("a string takes any text");
        document + r"\end{document}"
    }

    fn write_latex(&self, out: &mut String) -> fmt::Result {
        let constants = self.constants().map(|(name, value)| format!("-D {name}={value}"));
        let declarations = self.spec.text().lines().map(str::to_owned).chain(constants).collect_vec();
        if !declarations.is_empty() {
            out.push_str("\\subsection*{Declarations}\n");
        }
        for line in declarations.iter().filter(|line| !line.trim().is_empty()) {
            writeln!(out, r"\par\noindent{{\small\ttfamily {}}}", Text(line))?;
        }
        if !self.definitions.is_empty() {
            out.push_str("\n\\subsection*{Equations}\n");
        }
        for (name, body) in &self.definitions {
            writeln!(out, r"\par\noindent${} = {}$", Math(name), Math(body))?;
        }
        let mut number = 0;
        for (index, section) in self.sections.iter().enumerate() {
            writeln!(out, "\n\\subsection*{{{}}}", self.heading(index).replace("Proof", "Claim"))?;
            if let ([chain], false) = (&section.chains[..], section.is_solution()) {
                writeln!(out, "\\noindent${} = {}$\\par\\medskip", Math(&chain.start), Math(chain.end()))?;
            }
            for (at, chain) in section.chains.iter().enumerate() {
                let name = section.names.get_index(at).map(|name| format!("for ${}$:", Math(name)));
                writeln!(out, r"\step{{}}{{{}}}{{{}}}", name.unwrap_or_default(), Math(&chain.start))?;
                for step in &chain.steps {
                    number += 1;
                    writeln!(out, r"\step{{{number}}}{{{}}}{{{}}}", step.reason, Math(&step.result))?;
                }
            }
        }
        Ok(())
    }
}

/// Any text, for the typewriter font. None of it is taken as a command.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            ' ' | '\t' => f.write_str(r"\ "),
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' | '"' => {
                write!(f, r"{{\char{}}}", u32::from(c))
            }
            // The letters of Latin-1 that the default fonts have.
            '!'..='}' | 'À'..='ÿ' if !"ÐÞðþ×÷".contains(c) => f.write_char(c),
            _ => write!(f, "<U+{:04X}>", u32::from(c)),
        })
    }
}

struct Math<'a>(&'a Term);

impl Display for Math<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        deep(|| match self.0.node() {
            Node::Inaction => f.write_str(r"\delta"),
            Node::Empty => f.write_str(r"\epsilon"),
            Node::Action(a) => f.write_str(&action(a)),
            Node::Call(_) | Node::Fault(_) => f.write_str(&verbatim(self.0)),
            Node::Binary(operator, x, y) => {
                let operand = |f: &mut Formatter<'_>, term: &Term, on_the_left| match term.node() {
                    Node::Binary(inner, ..) if operator.brackets(*inner, on_the_left) => {
                        write!(f, "({})", Math(term))
                    }
                    _ => Math(term).fmt(f),
                };
                operand(f, x, true)?;
                // TeX cannot read a line of any length.
                write!(f, " {}{}", symbol(*operator), if self.0.size() > 100 { '\n' } else { ' ' })?;
                operand(f, y, false)
            }
            Node::Relabel(Relabelling::Encap(blocked), x) => {
                write!(f, r"\partial_{{{}}}({})", set(blocked), Math(x))
            }
            Node::Relabel(Relabelling::Hide(hidden), x) => {
                write!(f, r"\tau_{{{}}}({})", set(hidden), Math(x))
            }
            Node::Relabel(Relabelling::Rename(map), x) => {
                let entries =
                    map.iter().map(|(from, to)| format!(r"{} \mapsto {}", action(from), action(to)));
                write!(f, r"\rho_{{\{{{}\}}}}({})", entries.format(", "), Math(x))
            }
            Node::Interleave(scheduling, threads) => {
                let operator = interleaving(scheduling, threads.len());
                write!(f, "{operator}({})", threads.iter().map(Math).format(r",\allowbreak "))
            }
        })
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Choice => "+",
        Operator::Sequence => r"\cdot",
        Operator::Merge => r"\merge",
        Operator::LeftMerge => r"\leftmerge",
        Operator::CommunicationMerge => r"\commerge",
    }
}

fn verbatim(text: impl Display) -> String {
    format!(r"\act{{{}}}", Text(&text.to_string()))
}

fn action(action: &Action) -> String {
    match action.to_string().strip_prefix('~') {
        Some(request) => format!(r"\overline{{{}}}", verbatim(request)),
        None if action.is_tau() => r"\tau".to_owned(),
        None => verbatim(action),
    }
}

fn set(set: &ActionSet) -> String {
    match set {
        ActionSet::All => r"\mathsf{A}".to_owned(),
        ActionSet::Listed(_) => format!(r"\{{{}\}}", set.members().map(action).format(", ")),
    }
}

/// The operator with the number of threads and the position above, and the rest below.
fn interleaving(scheduling: &Scheduling, threads: usize) -> String {
    let Scheduling { strategy, history, state, turn, inactive } = scheduling;
    let mut below = vec![if *history == History::default() {
        r"\langle\,\rangle".to_owned()
    } else {
        history.pairs().map(|(i, n)| format!("({i},{n})")).join("")
    }];
    below.extend((*state != strategy.initial_state()).then(|| verbatim(state)));
    below.extend((*strategy != Scheduling::default().strategy).then(|| verbatim(strategy.name())));
    below.extend((*inactive == Inactive::Defer).then(|| verbatim("defer")));
    let below = below.join(r",\,");
    match turn {
        None => format!(r"{{\|}}^{{{threads}}}_{{{below}}}"),
        Some(i) => format!(r"{{\rfloor\mkern-5mu\rfloor}}^{{{threads},{i}}}_{{{below}}}"),
    }
}
