import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { analyseResults, renderReport, runExperiment } from '../../dist/index.js';
import { succeed } from '../support/cli.js';
import { read, recordsIn, scratch, write } from '../support/files.js';
import { CHROMIUM, testWithChromium } from '../support/needs.js';

const NAMES = ['__proto__', '</script><img src=x onerror=alert(1)>', 'a&b=c #1 <!--'];
const MARKETS = ['constructor', '</svg><script>"x"'];
const out = scratch();
let browser, url, observations;

beforeAll(async () => {
  if (!CHROMIUM) return;
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
  ];
  [browser] = await Promise.all([
    chromium.launch({ executablePath: CHROMIUM, args }),
    runExperiment(
      {
        algorithms: NAMES.map((label, k) => ({ algorithm: ['sa', 'ga', 'pso'][k], label })),
        datasets: MARKETS.map((name, k) => ({ path: `synthetic-${12 + k}`, name })),
        scenarios: [3, 4].map((cardinality) => ({ label: `K=${cardinality}`, cardinality })),
        lambdas: 3,
        seeds: 3,
        evaluations: 200,
      },
      { out, threads: 1 },
    ),
  ]);
  url = pathToFileURL(write('report.html', await renderReport(out, 'html'), out)).href;
  ({ observations } = analyseResults(out));
});
afterAll(() => browser?.close());

/** Opens a page, which must then make no other request and log nothing. */
async function open(address = url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  page.setDefaultTimeout(10_000);
  const events = [];
  page.on('request', (request) => request.isNavigationRequest() || events.push(request.url()));
  for (const kind of ['console', 'pageerror', 'dialog'])
    page.on(kind, (event) => events.push(`${kind}: ${event}`));
  onTestFinished(async () => {
    await page.close();
    expect(events).toEqual([]);
  });
  await page.goto(address);
  return page;
}

const at = (choices) => `${url}#${new URLSearchParams(choices)}`;
const ONE = { market: MARKETS[1], scenario: 'K=4' };
const isOne = ({ dataset, scenario }) => dataset === ONE.market && scenario === ONE.scenario;
const section = (page, title) =>
  page.locator('main section', { has: page.locator(`h3:text-is("${title}")`) });
const textsOf = (within) => within.locator('svg text').allTextContents();
const numberIn = (text) => Number(text.replace(/[,%]/g, ''));
const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;
const valuesOf = (name, indicator, isWanted = isOne) =>
  observations
    .filter((one) => isWanted(one) && one.algorithm === name && one.indicator === indicator)
    .map(({ value }) => value);

testWithChromium(
  'the first screen has the verdict, a table and the targets reached on all markets',
  async () => {
    const page = await open();
    for (const part of ['.headline', '.lead table', '.lead figure'])
      expect((await page.locator(part).first().boundingBox()).y, part).toBeLessThan(700);
    await page.locator('.lead .frame').focus();
    for (const key of ['ArrowRight', 'ArrowLeft']) await page.keyboard.press(key);
    const [name, cost, share] = await page.locator('.lead .tip > *').allTextContents();
    expect([name, cost]).toEqual([NAMES[0], 'evaluations: 200']);
    expect(numberIn(share.split(': ')[1])).toBeCloseTo(
      100 * meanOf(valuesOf(name, 'targetsReached', () => true)),
      1,
    );
    expect(await page.locator('img').count()).toBe(0);
  },
);

testWithChromium(
  'the market, scenario and measure choose the charts and rows, and the address keeps them',
  async () => {
    const page = await open();
    const seeds = section(page, 'Distributions over seeds');
    expect(await seeds.locator('figure').count()).toBe(4);
    for (const [name, value] of Object.entries({ ...ONE, measure: 'targets reached' }))
      await page.selectOption(`[name=${name}]`, value);
    await page.reload();
    expect(await seeds.locator('figure').count()).toBe(1);
    const texts = await textsOf(seeds);
    expect(texts[0]).toBe(`${ONE.market} (K=4)`);
    expect((await textsOf(page.locator('.lead')))[0]).toBe(texts[0]);
    const mean = meanOf(valuesOf(NAMES[0], 'targetsReached'));
    expect(numberIn(texts[texts.indexOf(NAMES[0]) + 1]) / mean).toBeCloseTo(1, 2);
    const groups = await page
      .locator('tbody[data-market]:not([hidden])')
      .evaluateAll((all) => all.map((one) => one.dataset.market));
    expect(new Set(groups)).toEqual(new Set([ONE.market]));
  },
);

testWithChromium('an algorithm is hidden and shown again by keyboard', async () => {
  const page = await open(at(ONE));
  for (const name of [NAMES[0], NAMES[2]]) {
    const counts = async () => [
      (await textsOf(page.locator('figure'))).filter((text) => text === name).length,
      await page.locator('tr:visible', { has: page.getByText(name, { exact: true }) }).count(),
    ];
    const before = await counts();
    expect(Math.min(...before)).toBeGreaterThan(0);
    await page.getByRole('checkbox', { name }).press('Space');
    expect(new URLSearchParams(new URL(page.url()).hash.slice(1)).getAll('hide')).toEqual([name]);
    expect((await counts())[0]).toBe(0);
    expect((await counts())[1]).toBeLessThan(before[1]);
    await page.keyboard.press('Space');
    expect(await counts()).toEqual(before);
  }
});

testWithChromium('an axis switches between logarithms and plain values', async () => {
  const page = await open();
  const lead = page.locator('.lead');
  expect(await textsOf(lead)).not.toContain('150');
  await lead.getByRole('button', { name: 'log x', pressed: true }).press('Enter');
  await page.reload();
  expect(await textsOf(lead)).toEqual(expect.arrayContaining(['50', '100', '150', '200']));
});

testWithChromium('a table sorts by its numbers, up, down and back', async () => {
  const page = await open();
  const table = page.locator('table:visible', { has: page.locator('td[data-value]') }).first();
  const column = await table
    .locator('td[data-value]')
    .last()
    .evaluate((cell) => cell.cellIndex);
  const values = () =>
    table
      .locator('tbody')
      .first()
      .locator(`td[data-value]:nth-child(${column + 1})`)
      .evaluateAll((all) => all.map((one) => Number(one.dataset.value)));
  const given = await values();
  const rising = given.toSorted((a, b) => a - b);
  expect(rising[0]).toBeLessThan(rising.at(-1));
  for (const expected of [rising, rising.toReversed(), given]) {
    await table.locator('thead button').nth(column).click();
    await page.reload();
    expect(await values()).toEqual(expected);
  }
});

testWithChromium(
  "a frontier has every point, and shows one's values and its holdings beside the optimum's",
  async () => {
    const page = await open(at(ONE));
    const figure = section(page, 'Frontiers').locator('figure');
    const paths = await figure
      .locator('.markers')
      .evaluateAll((all) => all.map((one) => one.getAttribute('d')));
    // Each algorithm has three markers in the chart, and then one in the legend.
    expect(paths.map((path) => path.match(/M/g).length)).toEqual([3, 3, 3, 1, 1, 1]);
    const isMiddle = (one) => isOne(one) && one.lambda === 0.5;
    const found = recordsIn(out).find((one) => isMiddle(one) && one.algorithm === NAMES[0] && one.seed === 1);
    const optimum = recordsIn(out, 'optima.jsonl').find(isMiddle);
    await figure.locator('.frame').focus();
    for (const key of ['ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
    await page.reload();
    const rows = await figure
      .locator('tbody tr')
      .evaluateAll((all) => all.map(({ cells }) => Array.from(cells, (one) => one.textContent)));
    for (const [side, { assets, weights }] of [found, optimum].entries()) {
      const held = rows.filter((cells) => cells[side + 1] !== '–');
      expect(Object.fromEntries(held.map((cells) => [cells[0], numberIn(cells[side + 1])]))).toEqual(
        Object.fromEntries(assets.map((asset, k) => [asset, expect.closeTo(100 * weights[k], 1)])),
      );
    }
    const { x, y } = await figure.locator('.picked').boundingBox();
    await page.mouse.move(x + 8, y + 8);
    const tip = await figure.locator('.tip > *').allTextContents();
    expect(numberIn(tip[2].replace('return: ', '')) / found.return).toBeCloseTo(1, 2);
    await figure.getByRole('button', { name: 'Close' }).dispatchEvent('click');
    expect(await figure.locator('table').count()).toBe(0);
    await page.mouse.click(x + 8, y + 8);
    expect(await figure.locator('.holdings b').textContent()).toMatch(/λ 0\.5/);
  },
);

testWithChromium(
  'it fits a phone, survives a wrong address, prints whole and is read without scripts',
  async () => {
    const wrong = at({ market: 'none', sort1: '99', point: '__proto__', measure: 'toString' });
    for (const javaScriptEnabled of [true, false]) {
      const page = await open(wrong, { viewport: { width: 390, height: 800 }, javaScriptEnabled });
      expect(await page.locator('.controls').isVisible()).toBe(javaScriptEnabled);
      expect(await section(page, 'Frontiers').locator('figure svg').count()).toBe(4);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
      const onScreen = await page.evaluate('document.documentElement.scrollHeight');
      await page.emulateMedia({ media: 'print' });
      expect(await page.evaluate('document.documentElement.scrollHeight')).not.toBe(onScreen);
      expect(await page.locator('pre').first().isVisible()).toBe(true);
    }
  },
);

testWithChromium('the leaderboard and the records are such pages too', async () => {
  const pageOf = async (...flags) => {
    await succeed(['leaderboard', ...flags, '--output', join(out, 'board.html')]);
    return open(pathToFileURL(join(out, 'board.html')).href);
  };
  const board = await pageOf('--protocol', 'lambdas');
  await board.selectOption('[name=market]', 'dax');
  expect((await textsOf(board.locator('.lead'))).join(' ')).toMatch(/dax.*mfa/);
  await board.getByRole('checkbox', { name: 'mfa', exact: true }).uncheck();
  expect(await textsOf(board.locator('figure'))).not.toContain('mfa');
  expect(await board.locator('tr:visible', { hasText: /^[\d. ]*mfa/ }).count()).toBe(0);

  const records = await pageOf('--records');
  const table = JSON.parse(read('records', 'table.json'));
  expect(await records.locator('.headline').textContent()).toContain(
    `Of ${table.length} records, ${table.filter(({ proven }) => proven).length} are proven`,
  );
  await records.selectOption('[name=market]', 'port10');
  expect(await records.locator('tbody[data-market]:not([hidden]) tr:has(td)').count()).toBe(
    table.filter(({ problem }) => problem.datasets[0].name === 'port10').length,
  );
});
