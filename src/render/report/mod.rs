//! One HTML page that shows a comparison and lets the reader play its game.
//!
//! `game.js` has the rules, and `play.js` shows them on `page.html`.

mod spectrum;

use std::fmt::Debug;

use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::{Value, json};

use super::svg::escape;
use super::{Extent, Merging, Picture, READABLE, SAMPLE, Sample, classes, overview, svg};
use crate::analysis::comparison::{Model, compare};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::{Equivalence, Method, Pair, Relation, Spectrum, Verdict};
use crate::system::lts::{Lts, State};

/// One side of a comparison.
#[derive(Debug)]
pub(crate) struct Exhibit {
    name: String,
    lts: Lts,
    /// The states from this number on have not been explored.
    explored: usize,
}

impl Exhibit {
    pub(crate) fn new(name: &str, model: Model, limits: &Limits) -> Result<Self> {
        let Sample { lts, explored, .. } = Sample::of(model, Some(SAMPLE), limits)?;
        Ok(Self { name: name.to_owned(), lts, explored })
    }
}

/// Compares two models, each given with its name, and gives one HTML page that needs no other file.
///
/// It has the verdict with its reason, both systems, the spectrum, and the game of the relation to play.
///
/// ```
/// use bisim::{Equivalence, Limits, Lts, report};
///
/// let (tea, coffee) = (Lts::new(0, [(0, "tea", 0)])?, Lts::new(0, [(0, "coffee", 0)])?);
/// let page = report(("old", tea), ("new", coffee), Equivalence::Weak, &Limits::default())?;
/// assert!(page.contains("different (weak)"));
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// As for [`compare`].
pub fn report(
    left: (&str, impl Into<Model>),
    right: (&str, impl Into<Model>),
    relation: impl Into<Relation>,
    limits: &Limits,
) -> Result<String> {
    let (left, right, relation) = ((left.0, left.1.into()), (right.0, right.1.into()), relation.into());
    let exhibit = |(name, model): &(&str, Model)| Exhibit::new(name, model.clone(), limits);
    let exhibits = [exhibit(&left)?, exhibit(&right)?];
    let verdict = compare(left.1, right.1, relation, limits)?;
    Ok(page(relation, &verdict, Spectrum::from_verdict(relation, verdict.holds()), exhibits, limits))
}

/// The spectrum is filled in unasked for two systems with at most this many states together.
const SMALL: usize = 50_000;

/// The page, which needs no other file. The `spectrum` has at least what follows from the verdict.
pub(crate) fn page(
    relation: Relation,
    verdict: &Verdict,
    mut spectrum: Spectrum,
    exhibits: [Exhibit; 2],
    limits: &Limits,
) -> String {
    let (kernel, bisimilarities) = (relation.kernel(), Equivalence::all().filter(|it| it.has_quotient()));
    let merging = bisimilarities.clone().rfind(|it| it.implies(kernel)).unwrap_or_default();
    // Under a rooted relation the colours are those that hold after the first step.
    let colouring = bisimilarities.clone().find(|&it| kernel.implies(it)).unwrap_or(merging);
    // The verdict stands, so a limit costs only the quotients and the colours.
    let mut pictures = exhibits.each_ref().map(|Exhibit { lts, explored, .. }| {
        let draw =
            |merge| overview(lts, Extent { explored: *explored, ..Extent::of(READABLE) }, merge, limits);
        draw(Merging::ToFit(merging)).or_else(|_| draw(Merging::Never)).expect("only merging has limits")
    });
    let names = exhibits.each_ref().map(|exhibit| escape(&exhibit.name));
    let complete = exhibits.iter().all(|exhibit| exhibit.explored >= exhibit.lts.state_count());
    let [left, right] = exhibits.map(|exhibit| exhibit.lts);
    let left_states = left.state_count();
    let pair = complete.then(|| Pair::new(left, right).ok()).flatten();
    let colours = match pair
        .as_ref()
        .map(|pair| colour(&mut pictures, &pair.lts, left_states, colouring, limits))
    {
        Some(Ok(())) => format!(
            "States of one colour are related by {colouring} bisimilarity; a white state has no such partner in the other picture."
        ),
        _ => "The systems are too large to colour related states.".to_owned(),
    };
    if let Some(pair) = pair.filter(|pair| pair.lts.state_count() <= SMALL) {
        spectrum.glance(&pair, limits);
    }

    let (tone, reason) = match verdict {
        Verdict::Related => ("holds", String::new()),
        Verdict::Undecided(why) => ("undecided", paragraph(why)),
        Verdict::Different(why) => {
            let formula = why.formula().map(|formula| escape(&formula.to_string()));
            let formula = formula.map(|text| format!(r#"<pre tabindex="0"><span class="faint">true of the left, false of the right: </span><code id="formula">{text}</code></pre>"#));
            ("fails", paragraph(why) + &formula.unwrap_or_default())
        }
    };
    let data = json!({ "holds": verdict.is_related(), "rules": rules(relation), "systems": pictures.each_ref().map(states) });
    format!(
        include_str!("page.html"),
        version = env!("CARGO_PKG_VERSION"),
        style = include_str!("style.css"),
        game = include_str!("game.js"),
        play = include_str!("play.js"),
        verdict = format_args!("{} ({kernel})", relation.outcome(verdict.holds()).replace('-', " ")),
        spectrum = spectrum::svg(&spectrum, relation),
        asked = if relation.is_preorder() {
            "the left is included in the right (under a bisimilarity, equivalent to it)"
        } else {
            "the two are equivalent"
        },
        tone = tone,
        reason = reason,
        colours = colours,
        sides = ["Left", "Right"]
            .into_iter()
            .zip(names)
            .zip(pictures)
            .map(|((side, name), picture)| panel(side, &name, picture))
            .join("\n"),
        // Without `<`, no label can end the script element that holds the data.
        data = data.to_string().replace('<', "\\u003c"),
    )
}

/// The rules of the game, as `game.js` reads them.
fn rules(relation: Relation) -> Value {
    let (definition, word) = (relation.kernel().definition(), |it: &dyn Debug| format!("{it:?}"));
    let mut rules = match definition.method {
        Method::Bisimilarity(it) => json!({ "rooted": it.rooted, "divergence": it.divergence }),
        Method::Inclusion(it) => json!({ "sight": word(&it.sight), "defence": word(&it.defence) }),
    };
    rules["silence"] = word(&definition.silence).into();
    rules["preorder"] = relation.is_preorder().into();
    rules
}

/// Colours the classes that have a state in both pictures. The states of the right follow `offset` in `both`.
fn colour(
    pictures: &mut [Picture; 2],
    both: &Lts,
    offset: usize,
    by: Equivalence,
    limits: &Limits,
) -> Result<(), Limit> {
    let classes = classes(both, by, limits)?;
    let class = |offset: usize| {
        let classes = &classes[offset..];
        move |state: State| classes[state.index()]
    };
    let on_right: IndexSet<u32> = pictures[1].states().map(class(offset)).collect();
    let shared = pictures[0].states().map(class(0)).filter(|class| on_right.contains(class)).collect();
    pictures[0].paint(class(0), &shared);
    pictures[1].paint(class(offset), &shared);
    Ok(())
}

fn paragraph(text: impl ToString) -> String {
    format!(r#"<p id="reason">{}</p>"#, escape(&text.to_string()))
}

fn panel(side: &str, name: &str, mut picture: Picture) -> String {
    let caption = picture.caption.take().map(|caption| format!(r#"<p class="faint">Drawn: {caption}.</p>"#));
    format!(
        r#"<section class="side" aria-label="{side}">
<header><h2><span class="faint">{side}</span> <code>{name}</code></h2>{}</header>
<div class="steps" role="group" aria-label="{side} steps"></div>
<div class="picture" tabindex="0" role="img" aria-label="{side} transition system">{}</div>
</section>"#,
        caption.unwrap_or_default(),
        svg(&picture),
    )
}

/// The states of `picture`, for the game.
fn states(picture: &Picture) -> Value {
    let state = |(index, node): (usize, &super::picture::DrawnState)| {
        let steps = picture.edges.iter().filter(|edge| edge.source == index);
        json!({
            "name": node.state.index(),
            "steps": steps.map(|edge| json!([edge.label, edge.target])).collect_vec(),
            "terminates": node.terminates,
            "cut": node.cut,
            "colour": node.class,
        })
    };
    picture.nodes.iter().enumerate().map(state).collect()
}
