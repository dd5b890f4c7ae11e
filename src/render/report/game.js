// The rules of the game, and who wins it. The reader attacks and the tool defends.
//
// A position has the states `at` each side, the `side` that the attacker is bound to (or null) and
// whether it is the `root`. Only a defender in a game on traces is in several states at once.

"use strict";

const TAU = "tau";
// Moves that are not steps. Being symbols, they differ from every label.
const TERMINATE = Symbol("terminate");
const DIVERGE = Symbol("diverge");

/** The most answers that one search for a winning move weighs. */
const EFFORT = 400000;

class Game {
  constructor({ rules, systems }) {
    this.rules = rules;
    this.systems = systems;
    this.start = { at: [[0], [0]], side: rules.preorder ? 0 : null, root: rules.rooted };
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

  /** The moves of one state, as pairs of a label and a target. */
  moves(side, state) {
    const { steps, terminates } = this.systems[side][state];
    const returns = ([label, to]) => label === TAU && this.closure(side, to).has(state);
    const moves = [...steps];
    if (terminates) moves.push([TERMINATE, state]);
    if (this.rules.divergence && steps.some(returns)) moves.push([DIVERGE, state]);
    return moves;
  }

  attacks(position) {
    return (position.side === null ? [0, 1] : [position.side]).flatMap((side) => {
      const [from] = position.at[side];
      return this.moves(side, from).map(([label, to]) => ({ side, from, label, to }));
    });
  }

  /**
   * The defender's answers. Each has its `ways` through the states, the position `next` unless play
   * is over, and under branching rules the position `back` just before the matching step, from which
   * the attacker may go on instead. An answer `beyond` stands for those that the picture leaves out.
   */
  answers(position, { side, from, label, to }) {
    const other = 1 - side;
    const silence = position.root ? "none" : this.rules.silence;
    const place = (mine, theirs) => ({
      at: side === 0 ? [[mine], theirs] : [theirs, [mine]],
      side: this.rules.oneSided ? side : null,
      root: false,
    });
    const isCut = (state) => this.systems[other][state].cut;
    const silently = (state, allowed) => (allowed ? [...this.closure(other, state).values()] : [[state]]);

    const answers = new Map();
    let beyond = false;
    const offer = (way, before) => {
      const key = `${way.at(-1)} ${before}`;
      if (answers.has(key)) return;
      const next = label === TERMINATE ? null : place(to, [way.at(-1)]);
      answers.set(key, { ways: [way], next, back: before === undefined ? null : place(from, [before]) });
    };
    for (const lead of position.at[other].flatMap((state) => silently(state, silence !== "none"))) {
      const middle = lead.at(-1);
      beyond ||= isCut(middle);
      if (label === TAU && silence !== "none" && (silence === "weak" || lead.length === 1)) offer(lead);
      for (const [, target] of this.moves(other, middle).filter(([name]) => name === label)) {
        for (const tail of silently(target, silence === "weak" && label !== TERMINATE)) {
          beyond ||= silence === "weak" && isCut(tail.at(-1));
          const way = typeof label === "symbol" ? lead : [...lead, ...tail];
          offer(way, silence === "branching" && lead.length > 1 ? middle : undefined);
        }
      }
    }

    let found = [...answers.values()];
    if (this.rules.traces && found.length > 0) {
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
