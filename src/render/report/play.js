// Shows the game on the page, and takes the reader's moves. Labels enter the page only as text.

const data = JSON.parse(document.getElementById("data").textContent);
const game = new Game(data);
const panels = [...document.querySelectorAll(".side")];
const byId = (id) => document.getElementById(id);
const SIDES = ["left", "right"];

/** The turns so far. Each has the `position` after it, which is null once play is over, and its `story`. */
let turns = [{ position: game.start, story: "" }];
/** The steps on offer, each with its button. */
let offers = [];

const stateName = (side, state) => data.systems[side][state].name;
const labelText = (label) => (label === TAU ? "τ" : label.description ?? label);
const arrow = (side, from, to) => panels[side].querySelector(`[data-arrow="${from}-${to}"]`);
const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const SIGHTS = {
  Deadlock: "In a deadlock you may show its empty menu, and the tool must be in a deadlock too.",
  Refusals: "You may show the menu of your state, and the tool must be in one that offers no more.",
  Offers: "You may show the menu of your state, and the tool must be in one that offers just the same.",
  Divergence: "You may diverge, or show a menu, of which the tool must offer no more. If it can diverge, it wins.",
  Futures: "Once you may change sides, after the tool has chosen one of its states.",
};

function explainRules({ preorder, sight, defence, silence, rooted }) {
  const where = preorder ? "on the left" : defence ? "on either side, and then keep to that side" : "on either side";
  return [
    `Take a step ${where}: click it, or press its number. The tool must answer with the same step on the other side.`,
    silence !== "None" && `${rooted ? "After the first round it" : "It"} may add or skip silent steps.`,
    rooted && silence === "Weak" && "In the first it may only add them.",
    game.onTraces && "It may follow several runs at once.",
    defence === "Coupled" && "You may change sides, but the tool takes silent steps first.",
    SIGHTS[sight],
    silence !== "None" && ["Refusals", "Divergence"].includes(sight) && "A menu with a silent step does not count.",
    "You win when it has no answer.",
  ].filter(Boolean).join(" ");
}

function tell({ side, label, to }, answer) {
  const other = 1 - side;
  const deed = label === TERMINATE ? "terminated"
    : label === DIVERGE ? "went round a silent cycle for ever"
    : label === SHOW ? `showed the menu {${[...game.menu(side, to)].map(labelText).join(", ")}}`
    : label === SWAP ? "stopped, to change sides"
    : `took ${labelText(label)} to ${stateName(side, to)}`;
  const opening = `On the ${SIDES[side]} you ${deed}.`;
  if (!answer) return `${opening} The ${SIDES[other]} cannot match that: you win.`;
  if (answer.beyond) return `${opening} An answer may lie beyond the picture, so the game ends here.`;
  const [way] = answer.ways;
  const names = (states, joint) => states.map((state) => stateName(other, state)).join(joint);
  const ends = names(answer.ways.map((each) => each.at(-1)), ", ");
  const reply = answer.chaos ? `diverged in ${ends}, which allows everything`
    : label === TERMINATE ? "terminated too"
    : label === SHOW ? `matched it in ${ends}`
    : answer.ways.length > 1 ? `went to ${ends}`
    : way.length === 1 ? `stayed in ${ends}`
    : `answered ${names(way, " → ")}`;
  return `${opening} On the ${SIDES[other]} the tool ${reply}.`;
}

function play(attack) {
  const answer = game.defend(turns.at(-1).position, attack);
  turns.push({ position: answer?.next ?? null, attack, answer, story: tell(attack, answer) });
  show();
}

function goBack() {
  const position = turns.at(-1).answer.back;
  turns.push({ position, story: `You went back to ${pairName(position)}, before the matching step.` });
  show();
}

function pairName({ at }) {
  return at.map(([state], side) => stateName(side, state)).join(" and ");
}

function hint() {
  const { position, answer } = turns.at(-1);
  const best = position && game.bestAttack(position);
  const afterBack = game.rounds(answer?.back ?? null);
  const rounds = Math.min(afterBack, best?.rounds ?? Infinity);
  if (rounds === Infinity) {
    const why = data.holds ? "No step wins: the tool can always answer." : "No winning step was found in the picture from here.";
    byId("status").textContent = why;
    return;
  }
  const isBest = ({ attack }) => ["side", "label", "to"].every((key) => attack[key] === best.attack[key]);
  const button = rounds === best?.rounds ? offers.find(isBest).button : byId("back");
  button.classList.add("hinted");
  button.focus();
  byId("status").textContent = `The marked move wins in ${plural(rounds, "round")}. Press Enter to take it.`;
}

function offer(attack, index) {
  const { side, from, label, to } = attack;
  const isStep = typeof label === "string";
  const button = element("button", isStep ? `${labelText(label)} → ${stateName(side, to)}` : labelText(label));
  if (index < 9) button.prepend(element("kbd", index + 1), " ");
  button.onclick = () => play(attack);
  const drawn = isStep ? arrow(side, from, to) : null;
  drawn?.classList.add("enabled");
  button.onfocus = button.onmouseenter = () => drawn?.classList.add("aimed");
  button.onblur = button.onmouseleave = () => drawn?.classList.remove("aimed");
  return { attack, button, drawn };
}

function markPictures({ attack, answer }) {
  const { position } = turns.findLast((turn) => turn.position);
  position.at.forEach((states, side) => {
    const nodes = states.map((state) => panels[side].querySelector(`[data-node="${state}"]`));
    nodes.forEach((node) => node.classList.add("here"));
    const frame = panels[side].querySelector(".picture");
    const [inner, outer] = [nodes[0], frame].map((part) => part.getBoundingClientRect());
    frame.scrollBy(inner.x + inner.width / 2 - outer.x - outer.width / 2, inner.y - outer.y - outer.height / 3);
  });
  if (typeof attack?.label === "string") arrow(attack.side, attack.from, attack.to).classList.add("attack");
  for (const way of answer?.ways ?? []) {
    way.slice(1).forEach((to, index) => arrow(1 - attack.side, way[index], to).classList.add("answer"));
  }
}

function show() {
  const turn = turns.at(-1);
  const hadFocus = document.activeElement.matches("button");
  for (const mark of ["here", "enabled", "aimed", "attack", "answer", "hinted"]) {
    document.querySelectorAll(`.${mark}`).forEach((marked) => marked.classList.remove(mark));
  }
  offers = turn.position ? game.attacks(turn.position).map(offer) : [];
  panels.forEach((panel, side) => {
    const buttons = offers.filter(({ attack }) => attack.side === side).map(({ button }) => button);
    panel.querySelector(".steps").replaceChildren(...buttons);
  });
  markPictures(turn);

  const back = turn.answer?.back;
  const atEdge = turn.position?.at.some(([state], side) => data.systems[side][state].cut);
  const outlook = offers.length > 0 ? "Your move."
    : atEdge ? "The picture ends here."
    : turn.answer && !turn.answer.beyond || turn.position ? `You have no step left${back ? "." : ": the tool wins this play."}`
    : "";
  byId("status").textContent = `${turn.story} ${outlook}`.trim();
  byId("game").classList.toggle("won", turn.answer === null);
  byId("rounds").replaceChildren(...turns.slice(1).map(({ story }) => element("li", story)));
  byId("undo").disabled = byId("restart").disabled = turns.length === 1;
  byId("hint").disabled = offers.length === 0 && !back;
  byId("back").hidden = !back;
  if (back) byId("back").replaceChildren(element("kbd", "B"), ` Go on from ${pairName(back)} instead, before the matching step`);

  // The button that had the focus may be gone; the keyboard must not lose its place.
  if (hadFocus && !document.activeElement.matches("button:enabled:not([hidden])")) {
    const near = offers.find(({ attack }) => attack.side === turn.attack?.side) ?? offers[0];
    (near?.button ?? byId("undo")).focus({ preventScroll: true });
  }
}

function rewindTo(length) {
  turns = turns.slice(0, length);
  show();
}

for (const drawn of document.querySelectorAll("[data-arrow]")) {
  const reach = drawn.firstElementChild.cloneNode();
  reach.classList.add("reach");
  drawn.firstElementChild.after(reach);
  drawn.onclick = ({ target }) => {
    const steps = offers.filter((offered) => offered.drawn === drawn);
    (steps.find(({ attack }) => labelText(attack.label) === target.textContent) ?? steps[0])?.button.click();
  };
}
byId("hint").onclick = hint;
byId("back").onclick = goBack;
byId("undo").onclick = () => rewindTo(-1);
byId("restart").onclick = () => rewindTo(1);
document.onkeydown = ({ key, ctrlKey, metaKey, altKey }) => {
  if (ctrlKey || metaKey || altKey) return;
  const shortcuts = [...document.querySelectorAll("[aria-keyshortcuts]:not([hidden])")];
  const button = shortcuts.find((each) => each.getAttribute("aria-keyshortcuts") === key.toLowerCase());
  (button ?? offers[Number(key) - 1]?.button)?.click();
};
byId("rules").textContent = explainRules(data.rules);
show();
