// The groups of tests. A file's path decides its group, so a new test needs no entry here. See CONTRIBUTING.md.
import picomatch from 'picomatch';

/** Each file belongs to the first rule that matches its path under test/, without `.test.ts`. */
export const RULES = [
  ['system', ['systems/**']],
  ['package', ['package/**']],
  ['desktop', ['desktop/**', 'wake/desktop']],
  // These lie among the unit tests, and take too long for them.
  ['integration', ['engine/{graph,laws,model}', 'jobs/{import-opml,large-files}']],
  ['unit', ['{base,catalog,docs,engine,jobs,renderer,time}/**']],
  [
    'unit',
    [
      'backups/{accident-rules,history,rules}',
      'notify/{announcer,buttons}',
      'platform/*/{signals,network,windows}',
      'secrets/redactor',
      'store/{logs,store-file}',
      'wake/next-wake',
      'workers/output-lines',
    ],
  ],
  ['integration', ['**']],
];

export const GROUPS = [...new Set(RULES.map(([group]) => group))];

/** The group of a test file, given by its path from the project's root. */
export function groupOf(file) {
  const name = file.replaceAll('\\', '/').replace(/^test\/|\.test\.ts$/g, '');
  return RULES.find(([, patterns]) => picomatch.isMatch(name, patterns))[0];
}
