//! `bisim step`.

mod replay;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use itertools::Itertools;
use serde_json::{Value, json};

use self::replay::Trace;
use super::context::{BAD, FAINT, GOOD};
use super::hide::Hide;
use super::input::InputOptions;
use super::{Context, Exit};
use crate::Diagnostic;
use crate::semantics::{Movement, SchedulerView, System};
use crate::system::label::{self, ActionPattern};
use crate::system::lts::State;

const COMMANDS: &str = "\
Commands, one a line:
  NUMBER or LABEL  take that step
  undo, u          take the last step back
  restart          go back to the initial state
  trace            list the steps so far
  help, ?          show this list
  quit, q          leave
If an enabled action has the name of a command, write the command as :undo.";

const EXAMPLES: &str = "\
Examples:
  bisim step model.acp
  printf '%s\\n' send 2 undo | bisim step model.acp
  bisim check model.acp --deadlock --json > trace.json
  bisim step model.acp --replay trace.json";

/// The most bytes shown of the present term, and of a term that a step leads to.
const WIDTH: (usize, usize) = (2000, 60);

#[derive(Debug, clap::Args)]
#[command(after_help = format!("{COMMANDS}\n\n{EXAMPLES}"))]
pub(super) struct Args {
    /// An .acp, .mcrl2 or .aut file
    input: String,
    /// First take the steps of a trace from `check --json`; - is standard input
    #[arg(long, alias = "trace", value_name = "FILE")]
    replay: Option<PathBuf>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let [input] = args.options.load([&args.input], cx)?;
    let trace = args.replay.map(|path| Trace::read(&path, &cx.limits)).transpose()?;
    let hide = args.hide.hiding();
    cx.end_progress();
    Stepper { system: input.system(&hide, cx)?, run: Vec::new(), cx }.go(trace)
}

struct Stepper<'a> {
    system: System,
    run: Vec<Movement>,
    cx: &'a Context,
}

impl Stepper<'_> {
    fn go(mut self, trace: Option<Trace>) -> Result<Exit> {
        if let Some(trace) = trace {
            self.run = trace.run(&mut self.system)?;
            self.say(self.history())?;
            if !trace.cycle.is_empty() {
                self.say(format!(
                    "from step {} on, this repeats for ever",
                    self.run.len() - trace.cycle.len() + 1
                ))?;
            }
        }
        self.show()?;
        let by_hand = io::stdin().is_terminal();
        let mut lines = io::stdin().lines();
        while !self.cx.is_unheard() {
            if by_hand {
                self.cx.prompt("> ");
            }
            let Some(line) = lines.next() else { break };
            let line = line.context("cannot read a command")?;
            self.cx.limits.poll()?;
            if !by_hand {
                self.say(format!("> {}", line.trim()))?;
            }
            // A slip of the hand gets another try; a script that goes wrong stops.
            match self.obey(line.trim()) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => break,
                Err(error) if by_hand => self.cx.complain(super::failure::diagnostic(&error).render(true)),
                Err(error) => return Err(error),
            }
        }
        if self.cx.json {
            self.cx.print(self.object()?)?;
        }
        Ok(Exit::Yes)
    }

    fn obey(&mut self, command: &str) -> Result<ControlFlow<()>> {
        // A state with faulty data has no steps, but can still be left.
        let choices = self.system.movements(self.state()).map(|(choices, _)| choices).unwrap_or_default();
        if let Some(at) = choose(&choices.iter().map(|it| self.label(it)).collect_vec(), command)? {
            self.run.push(choices[at]);
            return self.show().map(ControlFlow::Continue);
        }
        match command.strip_prefix(':').unwrap_or(command) {
            "" => self.show(),
            "undo" | "u" => self.run.pop().context("there is no step to undo").and_then(|_| self.show()),
            "restart" => {
                self.run.clear();
                self.show()
            }
            "trace" => self.say(self.history()),
            "help" | "?" => self.say(COMMANDS.to_owned()),
            "quit" | "q" | "exit" => return Ok(ControlFlow::Break(())),
            _ => bail!(
                Diagnostic::new(format!("`{command}` is neither an enabled step nor a command")).with_help(
                    "give a step's number or label, or one of undo, restart, trace, help and quit"
                )
            ),
        }
        .map(ControlFlow::Continue)
    }

    fn state(&self) -> State {
        self.run.last().map_or(self.system.initial(), |last| last.step.target)
    }

    fn schedulers(&mut self) -> Vec<SchedulerView> {
        let state = self.state();
        self.system.explorer().map(|explorer| explorer.schedulers(state)).unwrap_or_default()
    }

    fn label(&self, movement: &Movement) -> &str {
        self.system.labels().text(movement.step.label)
    }

    fn deed(&self, movement: &Movement) -> String {
        let mover = self.system.thread(movement).map(|thread| format!("thread {thread}: "));
        mover.unwrap_or_default() + self.label(movement)
    }

    /// Under `--json` only the end of the walk is printed.
    fn say(&self, text: String) -> Result<()> {
        if self.cx.json { Ok(()) } else { self.cx.print(text) }
    }

    fn history(&self) -> String {
        let steps = (1..)
            .zip(&self.run)
            .map(|(number, step)| format!("{FAINT}step {number}:{FAINT:#} {}", self.deed(step)));
        if self.run.is_empty() { "no steps yet".to_owned() } else { steps.into_iter().join("\n") }
    }

    fn show(&mut self) -> Result<()> {
        let state = self.state();
        let (choices, terminates) = self.system.movements(state)?;
        let mut lines = vec![format!("{FAINT}state:{FAINT:#} {}", self.system.name(state, WIDTH.0))];
        for scheduler in self.schedulers() {
            lines.push(scheduler.to_string());
            if scheduler.state.iter().next().is_some() {
                lines.push(format!("  control state: {}", scheduler.state));
            }
        }
        for (number, choice) in (1..).zip(&choices) {
            let target = self.system.name(choice.step.target, WIDTH.1);
            lines
                .push(format!("{GOOD}[{number}]{GOOD:#} {}  {FAINT}→  {target}{FAINT:#}", self.deed(choice)));
        }
        match (terminates, choices.is_empty()) {
            (true, true) => lines.push(format!("{GOOD}terminated{GOOD:#}")),
            (true, false) => lines.push("it can also terminate".to_owned()),
            (false, true) => lines.push(format!("{BAD}deadlock{BAD:#}")),
            (false, false) => {}
        }
        self.say(lines.join("\n"))
    }

    fn object(&mut self) -> Result<Value> {
        let state = self.state();
        let (choices, terminates) = self.system.movements(state)?;
        let schedulers = self.schedulers().into_iter().map(|view| {
            json!({ "strategy": view.strategy.to_string(), "turn": view.turn(), "candidates": view.candidates, "control_state": view.state.to_string() })
        });
        let name = self.system.name(state, 1 << 20);
        Ok(json!({
            "trace": self.run.iter().map(|step| self.label(step)).collect_vec(),
            "state": name,
            "terminates": terminates,
            "deadlock": !terminates && choices.is_empty(),
            "steps": choices.iter().map(|step| json!({ "label": self.label(step), "thread": self.system.thread(step) })).collect_vec(),
            "schedulers": schedulers.collect_vec(),
        }))
    }
}

/// The place of the step that `text` names: by its number, by its label, or by the label's bare name.
fn choose(labels: &[&str], text: &str) -> Result<Option<usize>> {
    if let Ok(number) = text.parse::<usize>() {
        let place = number.checked_sub(1).filter(|&place| place < labels.len());
        return place.map(Some).with_context(|| format!("there is no step {number}"));
    }
    let text = label::unquoted(text);
    let pattern = ActionPattern::new(text);
    let tests: [&dyn Fn(&str) -> bool; 2] = [&|label| label == text, &|label| pattern.covers(label)];
    for fits in tests {
        match labels.iter().positions(|label| fits(label)).collect_vec()[..] {
            [] => {}
            [only] => return Ok(Some(only)),
            ref several => {
                let help = format!("give its number: {}", several.iter().map(|index| index + 1).join(" or "));
                bail!(Diagnostic::new(format!("`{text}` fits more than one step")).with_help(help));
            }
        }
    }
    Ok(None)
}
