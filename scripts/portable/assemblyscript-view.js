// Answers what AssemblyScript will make of a portable file. TypeScript's checker sees `Int` as `number`, so whether a
// value is an integer is read from the declarations, and from the stand-ins for what is declared outside the fence.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { isPortable, STAND_INS } from './fence.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const ARRAYS = new Set(['Float64Array', 'Float32Array', 'Int32Array', 'ArrayLike', 'Array']);
const BITWISE_OPERATOR = /^(&|\||\^|<<|>>>?)=?$/;

export function isPortableFile(absolutePath) {
  return isPortable(relative(ROOT, absolutePath));
}

/** Maps each name that an AssemblyScript file exports to its declaration, following re-exports. */
function exportsOf(path) {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const exported = new Map();
  for (const statement of file.statements) {
    if (ts.isExportDeclaration(statement) && statement.moduleSpecifier) {
      const theirs = exportsOf(join(path, '..', `${statement.moduleSpecifier.text}.ts`));
      for (const { name } of statement.exportClause.elements) exported.set(name.text, theirs.get(name.text));
    } else if (statement.name && ts.getCombinedModifierFlags(statement) & ts.ModifierFlags.Export) {
      exported.set(statement.name.text, statement);
    }
  }
  return exported;
}

export const standIns = exportsOf(join(ROOT, STAND_INS));

function memberOfClass(declaration, name) {
  return declaration?.members
    ?.flatMap((member) => (ts.isConstructorDeclaration(member) ? [...member.parameters] : member))
    .find((member) => member.name?.text === name);
}

/** Its methods take nodes of TypeScript's syntax tree. */
export class AssemblyScriptView {
  constructor(program) {
    this.program = program;
    this.checker = program.getTypeChecker();
  }

  /** The declaration that AssemblyScript uses for `owner.name`, or undefined if it has none. */
  memberOf(owner, name) {
    const type = this.checker.getTypeAtLocation(owner);
    const declaration = this.checker.getPropertyOfType(type, name)?.valueDeclaration;
    if (declaration && isPortableFile(declaration.getSourceFile().fileName)) return declaration;
    const typeName = type.getSymbol()?.name;
    return memberOfClass(standIns.get(ARRAYS.has(typeName) ? 'Vector' : typeName), name);
  }

  /** Whether a name refers to one of JavaScript's own globals. */
  isBuiltIn(identifier) {
    const declaration = this.checker.getSymbolAtLocation(identifier)?.declarations?.[0];
    return declaration !== undefined && this.program.isSourceFileDefaultLibrary(declaration.getSourceFile());
  }

  isNumber(node) {
    return (this.checker.getTypeAtLocation(node).flags & ts.TypeFlags.NumberLike) !== 0;
  }

  isBoolean(node) {
    return (this.checker.getTypeAtLocation(node).flags & ts.TypeFlags.BooleanLike) !== 0;
  }

  isDouble(node) {
    return this.isNumber(node) && !this.isInteger(node);
  }

  isInteger(node) {
    if (ts.isNumericLiteral(node)) return /^(0x[\da-f_]+|0b[01_]+|[\d_]+)$/i.test(node.getText());
    if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isCallExpression(node))
      return this.isInteger(node.expression);
    if (ts.isConditionalExpression(node))
      return this.isInteger(node.whenTrue) && this.isInteger(node.whenFalse);
    if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
      return (
        node.operator === ts.SyntaxKind.PlusToken ||
        node.operator === ts.SyntaxKind.TildeToken ||
        this.isInteger(node.operand)
      );
    if (ts.isBinaryExpression(node)) {
      const operator = node.operatorToken.getText();
      if (BITWISE_OPERATOR.test(operator)) return true;
      if (operator.endsWith('=')) return this.isNumber(node) && this.isInteger(node.left);
      return this.isInteger(node.left) && this.isInteger(node.right);
    }
    if (ts.isElementAccessExpression(node)) return this.holdsIntegers(node.expression);
    return this.declaresInteger(this.declarationOf(node));
  }

  holdsIntegers(array) {
    if (this.checker.getTypeAtLocation(array).getSymbol()?.name === 'Int32Array') return true;
    const { type, initializer } = this.declarationOf(array) ?? {};
    if (type) return type.getText().endsWith('Int[]');
    return initializer?.elements?.every((element) => this.isInteger(element)) ?? false;
  }

  declarationOf(node) {
    if (ts.isPropertyAccessExpression(node)) return this.memberOf(node.expression, node.name.text);
    let symbol = ts.isIdentifier(node) ? this.checker.getSymbolAtLocation(node) : undefined;
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = this.checker.getAliasedSymbol(symbol);
    const declaration = symbol?.valueDeclaration;
    if (!declaration) return undefined;
    return isPortableFile(declaration.getSourceFile().fileName) ? declaration : standIns.get(symbol.name);
  }

  /** For a function, this asks about its result. Without a type, a variable takes that of its first value. */
  declaresInteger(declaration) {
    if (!declaration) return false;
    if (ts.isBindingElement(declaration)) {
      const owner = declaration.parent.parent.initializer;
      const { text } = declaration.propertyName ?? declaration.name;
      return owner !== undefined && this.declaresInteger(this.memberOf(owner, text));
    }
    if (declaration.type) return /^(Int|i32)$/.test(declaration.type.getText());
    return declaration.initializer !== undefined && this.isInteger(declaration.initializer);
  }
}
