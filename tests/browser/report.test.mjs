// Needs `chromium` on the PATH (or in CHROMIUM) and a built `bisim` (or its path in BISIM).

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const bisim = process.env.BISIM ?? fileURLToPath(new URL("../../target/debug/bisim", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "bisim-report-"));
const report = join(folder, "report.html");
const faults = [];
let browser, page;

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 900 } });
  page.on("pageerror", (error) => faults.push(error));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.url() === pathToFileURL(report).href || faults.push(request.url()));
});
afterEach(() => assert.deepEqual(faults.splice(0), []));
after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Opens the report of `bisim compare`, and returns the command's result. */
async function open(...args) {
  rmSync(report, { force: true });
  const run = spawnSync(bisim, ["compare", "--json", "--report", report, ...args], { encoding: "utf8" });
  assert.ok([0, 1, 3].includes(run.status), run.stderr);
  await page.goto(pathToFileURL(report).href);
  return { code: run.status, ...JSON.parse(run.stdout) };
}

function save(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

function saveAut(name, steps) {
  const states = 1 + Math.max(0, ...steps.flatMap(([from, , to]) => [from, to]));
  const lines = steps.map(([from, label, to]) => `(${from},"${label}",${to})\n`);
  return save(name, `des (0,${steps.length},${states})\n${lines.join("")}`);
}

const status = () => page.textContent("#status");
const side = (index) => page.locator(".side").nth(index);
const fills = (index) => side(index).locator("[data-node] > :first-child").evaluateAll((all) => all.map((shape) => shape.getAttribute("fill")));

/** Follows the hints by keyboard until the game is won, and counts the moves. */
async function followHints() {
  for (let moves = 1; moves <= 20; moves++) {
    await page.keyboard.press("h");
    assert.match(await status(), /marked move wins/);
    await page.keyboard.press("Enter");
    if (/you win/.test(await status())) return moves;
  }
  assert.fail("the hints do not win");
}

test("a difference shows its reason, and clicks on the picture win the game", async () => {
  const { formula } = await open("-t", "a . (b + c)", "a . b + a . c");
  assert.match(await page.textContent("h1"), /different/i);
  assert.equal(await page.textContent("#formula"), formula);
  await side(0).locator(".enabled text").click();
  const answered = await side(1).locator(".enabled text").textContent();
  await side(0).locator(".enabled text", { hasText: answered === "b" ? "c" : "b" }).click();
  assert.match(await status(), /The right cannot match that: you win/);
  assert.equal(await page.locator("#rounds li").count(), 2);
  await page.click("#undo");
  assert.match(await status(), /Your move/);
});

test("the keyboard alone plays, undoes and restarts", async () => {
  await open("-t", "a . a . (b + c)", "a . (a . b + a . c)");
  const focused = () => page.evaluate(() => document.activeElement.closest(".steps") !== null);
  for (let tabs = 0; tabs < 5 && !(await focused()); tabs++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  assert.ok(await focused(), "the focus stays among the steps");
  for (const [key, rounds] of [["1", 2], ["u", 1], ["1", 2], ["r", 0]]) {
    await page.keyboard.press(key);
    assert.equal(await page.locator("#rounds li").count(), rounds);
  }
  assert.equal(await followHints(), 3);
});

test("related states share a colour, and the tool keeps to them", async () => {
  await open("--spec", save("loops.acp", "proc X = a . b . X + a . c . X; Y = a . c . Y + a . b . (a . b . Y + a . c . Y);"), "X", "Y");
  const [left, right] = [await fills(0), await fills(1)];
  assert.equal(new Set(left).size, 3);
  assert.deepEqual(new Set(left), new Set(right));
  for (const key of "21324211") {
    await page.keyboard.press(key);
    const here = await page.locator(".here > :first-child").evaluateAll((all) => all.map((shape) => shape.getAttribute("fill")));
    assert.deepEqual(here, [here[0], here[0]]);
  }
  await page.keyboard.press("h");
  assert.match(await status(), /No step wins/);
});

test("branching rules let the reader go back to before the matching step", async () => {
  await open("-e", "branching", "-t", "a + tau . (a + c) + b", "tau . (a + c) + b");
  await side(0).getByRole("button", { name: "a →" }).click();
  await page.keyboard.press("b");
  await side(0).getByRole("button", { name: "b →" }).click();
  assert.match(await status(), /you win/);
});

test("the game can be won exactly when the command says that the two differ", async () => {
  let seed = 7;
  const below = (count) => (seed = (seed * 48271) % 2147483647) % count;
  const step = () => (below(8) === 0 ? [below(4), "Terminate", 4] : [below(4), ["a", "tau", "tau", "b"][below(4)], below(4)]);
  const table = Object.entries((await open("-t", "a", "a", "--all")).relations);
  const relations = table.flatMap(([name, row]) => [["-e", name], ...(row.left_in_right ? [["--preorder", name]] : [])]);
  for (const relation of relations) {
    const codes = new Set();
    for (let round = 0; round < Number(process.env.ROUNDS ?? 5) || codes.size < 2; round++) {
      const steps = [[0, "a", 1], [1, "tau", 2], ...Array.from({ length: 4 }, step)];
      const sides = [saveAut("left.aut", [...steps, step()]), saveAut("right.aut", [...steps, step()])];
      const { code } = await open(...relation, ...sides);
      codes.add(code);
      assert.equal(await page.evaluate("game.rounds(game.start) < Infinity"), code === 1, `${relation} round ${round}`);
      if (code === 1) await followHints();
    }
  }
});

test("the edge of the picture is no win", async () => {
  const chain = Array.from({ length: 300 }, (_, state) => [state, "tau", state + 1]);
  await open("-e", "rooted-branching", saveAut("short.aut", [[0, "tau", 1], [1, "a", 2]]), saveAut("long.aut", [...chain, [300, "a", 301]]));
  assert.match(await side(1).textContent(), /first \d+ levels/);
  await page.keyboard.press("1");
  await page.keyboard.press("1");
  assert.match(await status(), /beyond the picture/);
});

test("infinite systems get their first levels and a game", async () => {
  const spec = save("infinite.acp", "proc X = a . X . b + c; Y = a . Y . b + a . a . d + c;");
  assert.equal((await open("--spec", spec, "X", "Y")).code, 1);
  await followHints();
  assert.equal((await open("--spec", spec, "X", "X + c", "--max-states", "50")).code, 3);
  assert.match(await page.textContent("h1"), /undecided/i);
});

test("labels and names stay text", async () => {
  const labels = ["</script><b id=bold>", "<!--", "x &amp; \\n 'y'", "{data}", "__proto__"];
  await open(saveAut("<i id=bold>.aut", labels.map((label) => [0, label, 1])), saveAut("none.aut", []));
  assert.equal(await page.locator("#bold").count(), 0);
  assert.deepEqual((await side(0).locator("[data-arrow] text").allTextContents()).sort(), [...labels].sort());
  await side(0).getByRole("button", { name: labels[0] }).click();
  assert.ok((await status()).includes(labels[0]));
});
