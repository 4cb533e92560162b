// An ESLint rule that holds portable code to the TypeScript which AssemblyScript compiles with the same meaning.
import { dirname, resolve } from 'node:path';
import { AssemblyScriptView, isPortableFile, standIns } from './assemblyscript-view.js';
import { RULES, STAND_INS } from './fence.js';

const GLOBALS = new Set([
  'Math',
  'Infinity',
  'NaN',
  'Float64Array',
  'Float32Array',
  'Int32Array',
  'ArrayLike',
]);
const LARGEST_INT = 2 ** 31 - 1;

const MESSAGES = {
  integerQuotient:
    'WebAssembly drops the remainder when it divides two integers. Make one side a double, as in 1.0 / k.',
  doubleInInteger:
    'This puts a double into {{name}}, which is an integer in WebAssembly. Start a double with a literal such as 0.0.',
  largeInteger: 'This whole literal does not fit in 32 bits. Add .0 to make it a double.',
  unaryPlus: 'A unary plus may only turn a condition into 0 or 1, and is written +(condition).',
  closure: 'AssemblyScript has no closures. Use a method, or a function at the top of the file.',
  undefinedValue: 'AssemblyScript has no undefined, and so no ??, ?. or optional fields and parameters.',
  destructuring: 'The only destructuring that can be compiled is const { a, b: c } = name;',
  syntax: 'AssemblyScript cannot compile this construct here. Use plain loops and indices.',
  untyped: 'AssemblyScript needs the type of {{name}} written out.',
  member: `The member {{name}} has no stand-in in ${STAND_INS}. Arrays offer only indexing, length and fill.`,
  global: 'The global {{name}} does not exist in our WebAssembly.',
  importForm:
    "Portable code may only import names from the project's files, as in import { name } from './file.js'.",
  outsideFence: `{{name}} is neither in a folder named portable, nor has it a stand-in in ${STAND_INS}.`,
};

/** The syntax that is always a fault, as a selector for each message. */
const FORBIDDEN = {
  closure:
    'ArrowFunctionExpression, :not(MethodDefinition) > FunctionExpression, BlockStatement FunctionDeclaration',
  undefinedValue:
    'Identifier[name="undefined"], TSUndefinedKeyword, [operator="??"], [operator="??="], [optional=true]',
  destructuring: 'ArrayPattern',
  syntax:
    'SpreadElement, :function > RestElement, ForOfStatement, ForInStatement, TryStatement, :function[generator=true], :function[async=true]',
  importForm:
    'ImportDefaultSpecifier, ImportNamespaceSpecifier, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration[source]',
};

function isPlainDestructuring({ parent, properties }, sourceCode) {
  return (
    parent.type === 'VariableDeclarator' &&
    /^const \{[^}]*\} = [\w.]+;$/.test(sourceCode.getText(parent.parent)) &&
    properties.every(({ computed, value }) => !computed && value?.type === 'Identifier')
  );
}

function create(context) {
  const { sourceCode } = context;
  const { program, esTreeNodeToTSNodeMap } = sourceCode.parserServices;
  const view = new AssemblyScriptView(program);
  const typed = (node) => esTreeNodeToTSNodeMap.get(node);
  const report = (node, messageId, named = node) =>
    context.report({ node, messageId, data: { name: sourceCode.getText(named) } });

  const checkMember = (owner, key) => {
    if (!view.memberOf(typed(owner), key.name)) report(key, 'member');
  };
  const checkStore = (target, value) => {
    if (view.isInteger(typed(target)) && view.isDouble(typed(value)))
      report(value, 'doubleInInteger', target);
  };

  return {
    ...Object.fromEntries(
      Object.entries(FORBIDDEN).map(([messageId, selector]) => [selector, (node) => report(node, messageId)]),
    ),
    '[operator="/"], [operator="/="]'(node) {
      if (view.isInteger(typed(node.left)) && view.isInteger(typed(node.right)))
        report(node, 'integerQuotient');
    },
    AssignmentExpression: ({ left, right }) => checkStore(left, right),
    'VariableDeclarator[id.typeAnnotation][init]': ({ id, init }) => checkStore(id, init),
    Literal(node) {
      if (node.value > LARGEST_INT && view.isInteger(typed(node))) report(node, 'largeInteger');
    },
    'UnaryExpression[operator="+"]'(node) {
      if (!sourceCode.getText(node).startsWith('+(') || !view.isBoolean(typed(node.argument)))
        report(node, 'unaryPlus');
    },
    ObjectPattern(node) {
      if (!isPlainDestructuring(node, sourceCode)) report(node, 'destructuring');
      else for (const { key } of node.properties) checkMember(node.parent.init, key);
    },
    'MemberExpression[computed=false]': ({ object, property }) => checkMember(object, property),
    'PropertyDefinition:not([typeAnnotation])': ({ key }) => report(key, 'untyped'),
    'AssignmentPattern > Identifier.left:not([typeAnnotation])'(node) {
      if (node.parent.parent.type !== 'Property') report(node, 'untyped');
    },
    Identifier(node) {
      const isMember = node.parent.property === node || node.parent.key === node;
      if (!isMember && !GLOBALS.has(node.name) && view.isBuiltIn(typed(node))) report(node, 'global');
    },
    ImportDeclaration({ source, specifiers }) {
      if (!source.value.startsWith('.') || specifiers.length === 0) report(source, 'importForm');
      else if (!isPortableFile(resolve(dirname(context.filename), source.value)))
        for (const { imported } of specifiers)
          if (imported && !standIns.has(imported.name)) report(imported, 'outsideFence');
    },
  };
}

export const subsetRule = {
  meta: {
    type: 'problem',
    schema: [],
    messages: Object.fromEntries(Object.entries(MESSAGES).map(([id, text]) => [id, `${text} See ${RULES}.`])),
  },
  create,
};
