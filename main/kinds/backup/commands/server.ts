import { LullError, messageOf } from '../../../base/errors.js';
import { answerTo } from '../../../cli/answers.js';
import { NoAnswer, ask, askHidden, confirm, say } from '../../../cli/ask.js';
import { api } from '../../../cli/context.js';
import type { Answers, RecipeQuestion } from '../../../contract/recipes.js';
import type { Server } from '../contract/views.js';
import { SSH_HOST_KEY, isRemote } from '../places.js';
import {
  type ServerKind,
  SERVER_FORMS,
  SERVER_KINDS,
  keyQuestionsOf,
  serverOf,
  withKeys,
} from '../words/server-form.js';
import { serverVariables } from '../servers.js';
import { describeHostKey } from '../words/index.js';
import { following } from './following.js';

/* Asks a person at a terminal for a server, and for what it takes to get in. */

export const shellVariables = (): Server['env'] => serverVariables(process.env);

const test = (server: Server) => following((token) => api().call('backups.testServer', { ...server, token }));

/** Gives it with its host key, once the user has confirmed that. */
async function tested(server: Server): Promise<Server> {
  const { hostKey, isHostKeyNew } = await test(server);
  if (!isHostKeyNew || !hostKey) return server;
  say(`${describeHostKey(hostKey)}.`);
  if (!(await confirm('Is it the same?', false)))
    throw new LullError('failed', 'the host key was not confirmed');
  const confirmed = { ...server, env: { ...server.env, [SSH_HOST_KEY]: hostKey } };
  await test(confirmed);
  return confirmed;
}

/** For a place that is given whole. It asks for the keys that this terminal lacks. */
export async function openedAtTerminal(place: string): Promise<Server> {
  const env = shellVariables();
  if (!isRemote(place)) return { place, env };
  const answers: Answers = {};
  for (const question of keyQuestionsOf(place).filter(({ key }) => !env[key]))
    answers[question.key] = await answerOnce(question);
  return tested({ place, env: { ...env, ...withKeys(place, answers).env } });
}

/** A key is tested at once, so it need not be typed twice. */
function answerOnce(question: RecipeQuestion): Promise<string> {
  if (question.type !== 'password') return answerTo(question);
  if (question.hint) say(`  ${question.hint}`);
  return askHidden(`${question.label} (not shown): `);
}

/** An earlier answer stays where none is typed. */
async function fillIn(kind: ServerKind, answers: Answers): Promise<Server> {
  const questions: RecipeQuestion[] = SERVER_FORMS[kind].questions;
  for (const question of questions) {
    const { key, usual } = question;
    answers[key] = (await answerOnce({ ...question, usual: answers[key] || usual })) || answers[key];
  }
  const server = serverOf(kind, answers);
  return kind === 'other' ? openedAtTerminal(server.place) : tested(server);
}

/** Gives a server that has passed its test, or nothing where the user wants none. */
export async function askServer(question: string): Promise<Server | undefined> {
  const answers: Answers = {};
  say(...SERVER_KINDS.map((kind, index) => `  ${index + 1}  ${SERVER_FORMS[kind].title}`));
  for (;;) {
    const choice = (await ask(`${question} (a number) [none]: `)).trim();
    const kind = SERVER_KINDS[Number(choice) - 1];
    if (!choice) return undefined;
    if (!kind) continue;
    try {
      const server = await fillIn(kind, answers);
      say('  The connection works.');
      return server;
    } catch (error) {
      if (!(error instanceof LullError) || error instanceof NoAnswer) throw error;
      say(`  ${messageOf(error)}`);
    }
  }
}
