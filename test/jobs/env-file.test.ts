import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseEnv, readEnvFiles } from '../../main/env-file/read.js';
import { sandbox } from '../support/sandbox.js';

const { raw } = String;
const SET = { HOME: '/home/me', BASE: '/srv', DRIVE: raw`D:\data`, EMPTY: '', _: '/bin/sh' };
const valueOf = (typed) => parseEnv(`A=${typed}\nB="next"`, (name) => SET[name]);

test.each([
  ['$BASE/a', '/srv/a'],
  ['"${BASE}x $HOME" # why', '/srvx /home/me'],
  ['"$HOME"/bin', '/home/me/bin'],
  ['~/bin', '/home/me/bin'],
  ["'$BASE ~'", '$BASE ~'],
  ['`$BASE`', '$BASE'],
  ['a${EMPTY}b', 'ab'],
  ['${UNSET:-${BASE}/x} ${BASE:-no}', '/srv/x /srv'],
  ['pa$sword$_$1$', 'pa$sword$_$1$'],
  ['${UNSET}', '${UNSET}'],
  [raw`pa\$HOME\&\ \\x`, raw`pa$HOME& \x`],
  [raw`"a\"b\$HOME\\n\!"`, raw`a"b$HOME\n\!`],
  [raw`'it'\''s'`, "it's"],
  [`'it'"'"'s'`, "it's"],
  ["it's", "it's"],
  ["'it's'", "it's"],
  ['{"a":"b"}', '{"a":"b"}'],
  ['"{"a":"b"}"', '{"a":"b"}'],
  ['"unclosed', '"unclosed'],
  ['"a"# why', 'a'],
  ['#a#b # why', '#a#b'],
  [' # why', ''],
  ['a\u00a0# why', 'a'],
  ['\u00a0"a"\u00a0# why', 'a'],
  [raw`"-----BEGIN-----\nMII\n"`, '-----BEGIN-----\nMII\n'],
  ['"two\n# lines"', 'two\n# lines'],
  [raw`^\d+\.\d+`, raw`^\d+\.\d+`],
  [raw`DOMAIN\nick`, raw`DOMAIN\nick`],
  [raw`"C:\new\restic"`, raw`C:\new\restic`],
  [raw`"C:\\new\\restic"`, raw`C:\new\restic`],
  [raw`C:\Program Files (x86)\$Recycle.Bin`, raw`C:\Program Files (x86)\$Recycle.Bin`],
  ['"C:\\new\\"', 'C:\\new\\'],
  ['C:\\ # why', 'C:\\'],
  [raw`"\\nas\repo"`, raw`\\nas\repo`],
  [raw`\\nas\repo`, raw`\\nas\repo`],
  [raw`"\\\\nas\\repo"`, raw`\\nas\repo`],
  [raw`".\new"`, raw`.\new`],
  [raw`"%USERPROFILE%\repo"`, raw`%USERPROFILE%\repo`],
  [raw`"data\new\files"`, raw`data\new\files`],
  [raw`"$DRIVE\new"`, raw`D:\data\new`],
])('%s is read as %s', (typed, value) => {
  expect(valueOf(typed)).toEqual({ A: value, B: 'next' });
});

test('a password arrives as it is, however a shell has escaped it', () => {
  const unit = fc.constantFrom(...'anr1 $\\"\'`#!&(){}*;', '$HOME');
  const passwords = fc
    .sample(fc.string({ unit, minLength: 1 }), { numRuns: 5000, seed: 1 })
    .map((text) => `p${text}1`);
  const byBash = spawnSync('bash', ['-c', 'printf "%q\\n" "$@"', 'bash', ...passwords], { encoding: 'utf8' });
  const bare = byBash.stdout.split('\n');
  passwords.forEach((password, index) => {
    const single = `'${password.replaceAll("'", raw`'\''`)}'`;
    const double = `"${password.replace(/["$\\`]/g, '\\$&')}"`;
    for (const typed of [bare[index], single, double]) expect(valueOf(typed).A, typed).toBe(password);
  });
});

test("a name is that of the job's env, else of an earlier line or file, else the inherited one", async () => {
  const box = sandbox();
  const files = [
    box.write('a.env', 'OWN=file\nPATH=/a:$PATH\nEARLY=$LATE\n'),
    box.write('b.env', 'LATE=1\nPATH=/b:$PATH\nSEEN=$OWN\nTODAY=$(date)\n'),
  ];
  expect(await readEnvFiles({ files, own: { OWN: 'env' }, inherited: { PATH: '/bin' } })).toEqual({
    variables: { OWN: 'file', PATH: '/b:/a:/bin', EARLY: '$LATE', LATE: '1', SEEN: 'env', TODAY: '$(date)' },
    notes: [expect.stringMatching(/b\.env, line 4: a \$\(command\).* stays as it is/)],
  });
});

test('a file that doubles a value without end is refused', async () => {
  const files = [sandbox().write('.env', `A=a\n${'A=$A$A\n'.repeat(100)}`)];
  await expect(readEnvFiles({ files })).rejects.toThrow(/line \d+: expands to more than 16 MB/);
});

test('a line may set several variables, or export one afterwards', () => {
  const text = `export X=1 Y="b c" Z=$X\nA='1;2'; export A\nP=~/x:~/y\nOPTIONS=-v level=2\nPASS=a;b:~/c`;
  expect(parseEnv(text, (name) => ({ ...SET, X: 'set' })[name])).toEqual({
    ...{ X: '1', Y: 'b c', Z: 'set', A: '1;2', P: '/home/me/x:/home/me/y' },
    ...{ OPTIONS: '-v level=2', PASS: 'a;b:~/c' },
  });
});
