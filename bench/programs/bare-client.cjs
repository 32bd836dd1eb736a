// The least that `lull ls` could be: it asks a running Lull, and prints each name and reason.
const { writeSync } = process.getBuiltinModule('node:fs');
const socket = process.getBuiltinModule('node:net').connect(`${process.env.LULL_HOME}/lull.sock`);
let received = '';
socket.write(`${JSON.stringify({ id: 1, method: 'jobs.list', params: { brief: true } })}\n`);
socket.setEncoding('utf8').on('data', (chunk) => {
  const [, answer, rest] = (received += chunk).split('\n');
  if (rest === undefined) return;
  writeSync(
    1,
    JSON.parse(answer)
      .result.jobs.map(({ name, reason }) => `${name} ${reason}\n`)
      .join(''),
  );
  socket.unref();
});
