import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from './support/files.js';

// Shared code calls the entry of a study's kind, and never asks which kind it has.

/** A kind's own files and the tables of kinds are known by their names. */
const OWN_FILE = /(^|[/-])(kinds?|goals?|fronts?|backtest)([/.-]|$)/;

/** These read, check or join the optional fields of a stored format or of the flags, whatever the study's kind is. */
const FORMAT_FILES = [
  'harness/cli/experiment-from-flags.ts',
  'study/stored/manifest.ts',
  'study/stored/record.ts',
  'harness/store/reconcile.ts',
  'harness/verification/manifest-checks.ts',
];

const TELLING_FIELD = /^(front|frontSize|backtest|histories|isFront\w*|isBacktest)$/;
const KIND_NAME = /^(goals|fronts|backtest)$/;
const { SyntaxKind } = ts;
const EQUALITY = [SyntaxKind.EqualsEqualsEqualsToken, SyntaxKind.ExclamationEqualsEqualsToken];

function isTelling(node) {
  if (ts.isParenthesizedExpression(node)) return isTelling(node.expression);
  if (ts.isBinaryExpression(node) && !EQUALITY.includes(node.operatorToken.kind))
    return isTelling(node.left) || isTelling(node.right);
  const name = ts.isPropertyAccessExpression(node) ? node.name : node;
  return ts.isIdentifier(name) && TELLING_FIELD.test(name.text);
}

const isKindName = (node) => ts.isStringLiteral(node) && KIND_NAME.test(node.text);

function asksForKind(node) {
  if (ts.isCallExpression(node))
    return (
      [node.expression, ...node.arguments].some((one) => /^isFront\w+$/.test(one.text)) ||
      isTelling(node.expression)
    );
  if (ts.isIfStatement(node)) return isTelling(node.expression);
  if (ts.isConditionalExpression(node)) return isTelling(node.condition);
  if (ts.isPrefixUnaryExpression(node)) return isTelling(node.operand);
  if (ts.isCaseClause(node)) return isKindName(node.expression);
  if (!ts.isBinaryExpression(node)) return false;
  const { left, right, operatorToken } = node;
  if (operatorToken.kind === SyntaxKind.AmpersandAmpersandToken) return isTelling(left);
  return (
    EQUALITY.includes(operatorToken.kind) &&
    ([left, right].some(isKindName) || (isTelling(left) && right.text === 'undefined'))
  );
}

function questionsIn(text) {
  const source = ts.createSourceFile('source.ts', text, ts.ScriptTarget.Latest);
  const found = [];
  const visit = (node) => {
    if (asksForKind(node)) found.push(node.getText(source).split('\n')[0]);
    else ts.forEachChild(node, visit);
  };
  visit(source);
  return found;
}

test.each([
  'isFrontRecord(record)',
  'records.filter(isFrontRecord)',
  'if (plan.histories) skip();',
  'experiment.front ? a : b',
  'backtest && more',
  '!settings.backtest',
  'frontSize === undefined',
  '(seconds ?? settings.backtest) !== undefined',
  "kind.name === 'fronts'",
  "switch (name) { case 'backtest': }",
])('%s is seen to ask for the kind', (code) => {
  expect(questionsIn(code)).toHaveLength(1);
});

test('no shared code asks whether a study is of fronts or a backtest', () => {
  const shared = ['study', 'reports', 'harness']
    .flatMap((layer) =>
      readdirSync(join(ROOT, layer), { recursive: true }).map((path) =>
        `${layer}/${path}`.replaceAll('\\', '/'),
      ),
    )
    .filter((path) => path.endsWith('.ts') && !OWN_FILE.test(path) && !FORMAT_FILES.includes(path));
  expect(shared.length).toBeGreaterThan(100);
  const questions = shared.flatMap((path) =>
    questionsIn(readFileSync(join(ROOT, path), 'utf8')).map((code) => `${path}: ${code}`),
  );
  expect(questions).toEqual([]);
});
