import { useEffect, useState } from 'preact/hooks';
import type { FieldError } from '../../../main/base/errors.js';
import type { Answers, RecipeQuestion } from '../../../main/contract/recipes.js';
import type { Server } from '../../../main/kinds/backup/contract/views.js';
import {
  type ServerKind,
  SERVER_FORMS,
  SERVER_KINDS,
  keyQuestionsOf,
  serverOf,
} from '../../../main/kinds/backup/words/server-form.js';
import { problemsOf } from '../../editor/use-preview.js';
import { Chips, QuestionField } from '../../recipes/question-field.js';
import { Button } from '../../ui/controls.js';
import type { ServerFieldProps } from '../kind.js';
import { useServerTest } from './server-test.js';

const CHIPS: [string, string][] = [
  ['', 'None'],
  ...SERVER_KINDS.map((kind): [string, string] => [kind, SERVER_FORMS[kind].title]),
];

function read(kind: ServerKind | '', answers: Answers): { server?: Server; fault?: FieldError } {
  try {
    return { server: kind ? serverOf(kind, answers) : undefined };
  } catch (error) {
    return { fault: problemsOf(error)[0] };
  }
}

/** The form for a server, with its test. */
export function ServerField({ question, onChange, test: handle }: ServerFieldProps) {
  const [kind, setKind] = useState<ServerKind | ''>('');
  const [answers, setAnswers] = useState<Answers>({});
  const [insists, setInsists] = useState(false);
  const { server, fault } = read(kind, answers);
  const { test, view, isBusy } = useServerTest(server);
  useEffect(() => onChange?.(server), [server?.place]);
  function testOrInsist() {
    setInsists(true);
    return test();
  }
  handle.current = () => (kind ? testOrInsist() : Promise.resolve(undefined));
  const own: RecipeQuestion[] = kind ? SERVER_FORMS[kind].questions : [];
  const questions = [...own, ...(kind === 'other' ? keyQuestionsOf(answers.place ?? '') : [])];
  return (
    <>
      <div class="field">
        <span>{question.label}</span>
        <div class="control">
          <Chips
            label={question.label}
            chips={CHIPS}
            value={kind}
            onChange={(chosen) => setKind(chosen as ServerKind | '')}
          />
          {!kind && <p class="note muted">{question.hint}</p>}
        </div>
      </div>
      {questions.map((one) => (
        <QuestionField
          key={`${kind} ${one.key}`}
          question={one}
          value={answers[one.key] ?? one.usual ?? ''}
          fault={insists && fault?.path[0] === one.key ? fault.message : undefined}
          onChange={(value) => setAnswers({ ...answers, [one.key]: value })}
        />
      ))}
      {kind && (
        <div class="field">
          <span />
          <div class="control stack">
            <div class="row">
              <Button disabled={isBusy} onClick={() => void testOrInsist()}>
                Test the connection
              </Button>
            </div>
            {view}
          </div>
        </div>
      )}
    </>
  );
}
