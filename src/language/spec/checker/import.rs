//! `proc X = import "part.aut";`

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::source::{Site, Source};
use crate::data::{Expr, ExprKind, Name, Sort, Value};
use crate::language::spec::imported::Imported;
use crate::language::spec::template::Template;
use crate::language::syntax::ast::{Atom, Declaration, Process, Relabelling, Word};
use crate::system::input::{self, Document};
use crate::system::label::{self, Action, TERMINATE, unquote};
use crate::system::lts::{Label, Lts};

/// An import whose file is read.
pub(super) struct Import {
    pub(super) system: Arc<Imported>,
    site: Site,
}

impl Import {
    /// Reads the file `quoted` for the process `name`. Its second name is neither among `all` declarations nor `is_taken`.
    pub(super) fn read(
        source: &Source,
        all: &[Declaration],
        name: Word,
        quoted: Word,
        is_taken: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let (site, folder) = (source.site(quoted.span), Path::new(source.origin()).parent());
        let lts = read_file(&folder.unwrap_or(Path::new("")).join(unquote(quoted.text)), &site)?;
        let known = action_names(all);
        let actions = lts.labels().texts().map(|text| action(text, &known)).collect();
        let is_declared = |other: &str| {
            known.contains(other)
                || all.iter().filter_map(Declaration::process_name).any(|it| it.text == other)
        };
        let mut primed = format!("{}'", name.text);
        while is_taken(&primed) || is_declared(&primed) {
            primed.push('\'');
        }
        Ok(Self {
            system: Arc::new(Imported { lts, actions, names: [name.text.into(), primed.into()] }),
            site,
        })
    }

    /// The name of the equation for any state, and the sort of its parameter.
    pub(super) fn heading(&self) -> (Name, Sort) {
        (self.system.names[1].clone(), Sort::Integer(0, self.system.lts.state_count() as i64 - 1))
    }

    /// The bodies of the equation for the initial state, and of that one.
    pub(super) fn bodies(&self) -> [Template; 2] {
        let initial = ExprKind::Value(Value::from(i64::from(self.system.lts.initial().0)));
        [initial, ExprKind::Variable(0)]
            .map(|kind| Template::Imported(self.system.clone(), Expr { kind, site: self.site.clone() }))
    }
}

fn read_file(path: &Path, site: &Site) -> Result<Lts> {
    let origin = path.display().to_string();
    let refuse = |reason: &str, help: &str| {
        Error::from(site.error(format!("cannot import {origin}: {reason}")).with_help(help))
    };
    let file = match path.metadata() {
        // A specification may be read more than once, and a pipe cannot.
        Ok(kind) if !kind.is_file() => return Err(refuse("it is not a plain file", "name a .aut file")),
        _ => File::open(path)
            .map_err(|error| refuse(&error.to_string(), "the path is relative to the specification"))?,
    };
    let Document::Aut(aut) = input::read(&origin, file, &Limits::default().with_max_states(usize::MAX))?
    else {
        return Err(refuse("it is not a .aut file", "`bisim explore -o` makes one of a specification"));
    };
    let lts = aut.lts;
    if lts.all_steps().iter().any(|&step| step.label == Label::TERMINATE && !lts.is_termination(step)) {
        return Err(refuse(
            &format!("it goes on after `{TERMINATE}`"),
            "that label is termination; give the action another name",
        ));
    }
    if lts.labels().texts().any(str::is_empty) {
        return Err(refuse("it has an empty label", "a silent step is written `tau`"));
    }
    Ok(lts)
}

/// The names in `act` and `comm` declarations, and those that are blocked, hidden or renamed.
fn action_names<'a>(all: &'a [Declaration]) -> BTreeSet<&'a str> {
    let atoms = all.iter().flat_map(|declaration| match declaration {
        Declaration::Actions(actions) => actions.names.iter().collect(),
        Declaration::Communication(parts, result) => parts.iter().chain([result]).collect(),
        Declaration::Process(.., body) | Declaration::Init(_, body) => relabelled(body),
        _ => Vec::new(),
    });
    atoms.map(|atom| atom.quoted.as_deref().unwrap_or(atom.name.text)).collect()
}

/// The actions that an `encap`, `hide` or `rename` in `process` applies to.
fn relabelled<'p, 'a>(process: &'p Process<'a>) -> Vec<&'p Atom<'a>> {
    let (mut atoms, mut pending) = (Vec::new(), vec![process]);
    while let Some(process) = pending.pop() {
        match process {
            Process::Relabel(relabelling, operand) => {
                match relabelling {
                    Relabelling::Encap(set) | Relabelling::Hide(set) => atoms.extend(set.iter().flatten()),
                    Relabelling::Rename(pairs) => atoms.extend(pairs.iter().map(|(from, _)| from)),
                }
                pending.push(operand);
            }
            Process::Row(operands, _) => pending.extend(operands),
            Process::Interleave(_, threads) => pending.extend(threads.iter().map(|it| &it.body)),
            Process::Indexed(.., body) => pending.push(body),
            Process::Condition(parts) => pending.extend([&parts.1].into_iter().chain(&parts.2)),
            Process::Inaction | Process::Empty | Process::Atom(_) | Process::Error(..) => {}
        }
    }
    atoms
}

/// A label stays as it is, unless its name is `known`. Then it must fit the actions of the specification,
/// so its arguments are read in any notation and with any spacing.
fn action(text: &str, known: &BTreeSet<&str>) -> Action {
    let (name, arguments) = label::name_and_arguments(text);
    let is_known = known.contains(name) && !known.contains(text) && label::actions(text).len() == 1;
    let respelt =
        is_known.then(|| Action::from_label(&format!("{name}({})", arguments.join(", ")))).flatten();
    Action::quoted(&respelt.map_or_else(|| text.to_owned(), |action| action.to_string()))
}
