import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const unused = { argsIgnorePattern: '^_', varsIgnorePattern: '^_' };

const ONE_A_LINE = {
  selector: "VariableDeclarator[id.type='ArrayPattern'] > ArrayExpression:not(:has(> SpreadElement))",
  message: 'Declare each on a line of its own.',
};
const ASSIGNMENT_AS_VALUE = {
  selector:
    ':not(ExpressionStatement, ForStatement, SequenceExpression, ArrowFunctionExpression, [operator="void"]) > AssignmentExpression',
  message: 'Assign in a statement of its own.',
};

export default typescript.config(
  // The last is JScript.
  { ignores: ['dist', 'release', 'resources/run-hidden.js'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { 'no-unused-vars': ['error', unused], eqeqeq: ['error', 'smart'] },
  },
  // These also hold functions that run inside the page.
  { files: ['test/**', 'scripts/**', 'bench/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': ['error', unused] },
  },
  {
    files: ['main/**/*.ts', 'renderer/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { 'no-restricted-syntax': ['error', ONE_A_LINE] },
  },
  {
    files: [
      'main/{alerts,api,checks,contract,engine,env-file,importers,kinds,recipes,socket,views,words}/**/*.ts',
      'renderer/kinds/**/*.{ts,tsx}',
    ],
    rules: {
      'no-nested-ternary': 'error',
      'no-restricted-syntax': ['error', ONE_A_LINE, ASSIGNMENT_AS_VALUE],
    },
  },
);
