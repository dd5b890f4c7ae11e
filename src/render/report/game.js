// The rules of the game, and who wins it. The reader attacks and the tool defends.
//
// The rules are a relation's definition: its `silence`, and `rooted` and `divergence` for a
// bisimilarity, or else its `sight` and `defence`.
//
// A position has the states `at` each side, the `side` that the attacker is bound to (or null), whether
// it is the `root`, and whether the attacker has `swapped` sides and may not again. Only a defender in a
// game on traces is in several states at once.

"use strict";

const TAU = "tau";
// Moves that are not steps. Being symbols, they differ from every label.
const TERMINATE = Symbol("terminate");
const DIVERGE = Symbol("diverge");
const SHOW = Symbol("show the menu");
const SWAP = Symbol("change sides");

/** The most answers that one search for a winning move weighs. */
const EFFORT = 400000;

class Game {
  constructor({ rules, systems }) {
    this.rules = rules;
    this.systems = systems;
    this.onTraces = ["AllRuns", "MatchingRuns"].includes(rules.defence);
    this.start = { at: [[0], [0]], side: rules.preorder ? 0 : null, root: rules.rooted ?? false, swapped: false };
    this.closures = systems.map(() => new Map());
    this.solved = new Map();
  }

  /** The states that silent steps reach from `state`, each with a shortest way there. */
  closure(side, state) {
    if (!this.closures[side].has(state)) {
      const ways = new Map([[state, [state]]]);
      for (const [from, way] of ways) {
        for (const [label, to] of this.systems[side][from].steps) {
          if (label === TAU && !ways.has(to)) ways.set(to, [...way, to]);
        }
      }
      this.closures[side].set(state, ways);
    }
    return this.closures[side].get(state);
  }

  diverges(side, state) {
    return this.systems[side][state].steps.some(([label, to]) => label === TAU && this.closure(side, to).has(state));
  }

  /** The moves of one state, as pairs of a label and a target. */
  moves(side, state) {
    const { steps, terminates } = this.systems[side][state];
    const moves = [...steps];
    if (terminates) moves.push([TERMINATE, state]);
    if ((this.rules.divergence || this.rules.sight === "Divergence") && this.diverges(side, state)) moves.push([DIVERGE, state]);
    return moves;
  }

  /** The labels that a state offers. */
  menu(side, state) {
    return new Set(this.moves(side, state).map(([label]) => label));
  }

  /** Whether the menu of a state is something that the other side has to match. */
  hasSight(side, state) {
    const { sight, silence } = this.rules;
    if (this.systems[side][state].cut) return false;
    if (sight === "Deadlock") return this.menu(side, state).size === 0;
    return ["Refusals", "Offers", "Divergence"].includes(sight) && (silence === "None" || !this.menu(side, state).has(TAU));
  }

  matchesMenu(side, state, otherState) {
    const [own, other] = [this.menu(side, state), this.menu(1 - side, otherState)];
    return [...other].every((label) => own.has(label)) && (this.rules.sight !== "Offers" || own.size === other.size);
  }

  attacks(position) {
    const maySwap = this.rules.defence === "Coupled" || (this.rules.sight === "Futures" && !position.swapped);
    return (position.side === null ? [0, 1] : [position.side]).flatMap((side) => {
      const [from] = position.at[side];
      const moves = this.moves(side, from);
      if (this.hasSight(side, from)) moves.push([SHOW, from]);
      if (maySwap) moves.push([SWAP, from]);
      return moves.map(([label, to]) => ({ side, from, label, to }));
    });
  }

  /**
   * The defender's answers. Each has its `ways` through the states, the position `next` unless play
   * is over, and under branching rules the position `back` just before the matching step, from which
   * the attacker may go on instead. An answer `beyond` stands for those that the picture leaves out,
   * and one that is `chaos` is a divergence that allows everything.
   */
  answers(position, { side, from, label, to }) {
    const { rules } = this;
    const other = 1 - side;
    const silence = position.root && rules.silence === "Branching" ? "None" : rules.silence;
    const place = (mine, theirs) => ({
      at: side === 0 ? [[mine], theirs] : [theirs, [mine]],
      side: !rules.defence ? null : label === SWAP ? other : side,
      root: false,
      swapped: position.swapped || (label === SWAP && rules.sight === "Futures"),
    });
    const isCut = (state) => this.systems[other][state].cut;
    const silently = (state, allowed) => (allowed ? [...this.closure(other, state).values()] : [[state]]);
    const leads = position.at[other].flatMap((state) => silently(state, silence !== "None"));

    const endless = rules.sight === "Divergence" && leads.find((lead) => this.diverges(other, lead.at(-1)));
    if (endless) return [{ ways: [endless], next: null, back: null, chaos: true }];

    const answers = new Map();
    let beyond = false;
    const isLast = label === TERMINATE || (label === SHOW && rules.defence === "AllRuns");
    const offer = (way, before) => {
      const key = `${way.at(-1)} ${before}`;
      if (answers.has(key)) return;
      const next = isLast ? null : place(to, [way.at(-1)]);
      answers.set(key, { ways: [way], next, back: before === undefined ? null : place(from, [before]) });
    };
    for (const lead of leads) {
      const middle = lead.at(-1);
      beyond ||= isCut(middle);
      if (label === SWAP || (label === SHOW && !isCut(middle) && this.matchesMenu(side, from, middle))) offer(lead);
      if (label === TAU && !position.root && (silence === "Weak" || (silence === "Branching" && lead.length === 1))) offer(lead);
      for (const [, target] of this.moves(other, middle).filter(([name]) => name === label)) {
        for (const tail of silently(target, silence === "Weak" && label !== TERMINATE)) {
          beyond ||= silence === "Weak" && isCut(tail.at(-1));
          const way = [...lead, ...tail.slice(typeof label === "symbol" ? 1 : 0)];
          offer(way, silence === "Branching" && lead.length > 1 ? middle : undefined);
        }
      }
    }

    let found = [...answers.values()];
    if (this.onTraces && label !== SWAP && found.length > 0) {
      const ways = found.map((answer) => answer.ways[0]);
      const ends = ways.map((way) => way.at(-1)).sort((a, b) => a - b);
      found = [{ ways, next: found[0].next && place(to, ends), back: null }];
    }
    return beyond ? [...found, { ways: [], next: null, back: null, beyond }] : found;
  }

  /** In how many rounds the attacker can force a win from `position`; Infinity if no way is known. */
  rounds(position) {
    if (position === null) return Infinity;
    if (!this.solved.has(JSON.stringify(position))) this.solve(position);
    return this.solved.get(JSON.stringify(position));
  }

  /** Explores the positions after `start`, then works back from the attacks that have no answer. */
  solve(start) {
    const nodes = new Map();
    const node = (position) => {
      const key = JSON.stringify(position);
      if (!nodes.has(key)) nodes.set(key, { key, position, rounds: Infinity, ledToBy: [] });
      return nodes.get(key);
    };
    const won = [];
    const win = (winner, rounds) => {
      if (winner.rounds === Infinity) won.push(Object.assign(winner, { rounds }));
    };
    const explored = [];
    let effort = 0;
    node(start);
    for (const source of nodes.values()) {
      if (effort > EFFORT) break;
      explored.push(source);
      for (const attack of this.attacks(source.position)) {
        const answers = this.answers(source.position, attack);
        const threat = { source, open: answers.length };
        if (answers.length === 0) win(source, 1);
        for (const { next, back } of answers) {
          const defence = { threat, refuted: false };
          for (const position of [next, back]) if (position) node(position).ledToBy.push(defence);
        }
        effort += answers.length;
      }
    }
    for (const { rounds, ledToBy } of won) {
      for (const defence of ledToBy) {
        if (!defence.refuted && --defence.threat.open === 0) win(defence.threat.source, rounds + 1);
        defence.refuted = true;
      }
    }
    for (const { key, rounds } of explored) {
      this.solved.set(key, Math.min(rounds, this.solved.get(key) ?? Infinity));
    }
  }

  /** Whether the two sides of `position` are states of one colour. */
  related({ at: [left, right] }) {
    const colour = (side) => (state) => this.systems[side][state].colour ?? NaN;
    return left.map(colour(0)).some((mine) => right.map(colour(1)).some((theirs) => mine === theirs));
  }

  /** An answer that stays among related states, or else holds out longest, with the `rounds` it lasts. */
  defend(position, attack) {
    const answers = this.answers(position, attack);
    const safe = answers.find(({ next, back }) => next && this.related(next) && (!back || this.related(back)));
    if (safe) return { ...safe, rounds: Infinity };
    const weigh = (answer) => ({ ...answer, rounds: Math.min(this.rounds(answer.next), this.rounds(answer.back)) });
    return answers.map(weigh).reduce((best, answer) => (best?.rounds >= answer.rounds ? best : answer), null);
  }

  /** The attack that wins soonest, with the `rounds` that it takes, or null. */
  bestAttack(position) {
    const weigh = (attack) => ({ attack, rounds: 1 + (this.defend(position, attack)?.rounds ?? 0) });
    const wins = this.attacks(position).map(weigh).filter(({ rounds }) => rounds < Infinity);
    return wins.reduce((best, win) => (best?.rounds <= win.rounds ? best : win), null);
  }
}
