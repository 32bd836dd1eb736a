import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { FieldError } from '../../main/base/errors.js';
import { listed } from '../../main/base/units.js';
import type { Result } from '../../main/contract/methods.js';
import type { Answers, RecipeQuestion, RecipeView } from '../../main/contract/recipes.js';
import { repeatsBy } from '../editor/draft.js';
import { problemsOf } from '../editor/use-preview.js';
import { KIND_VIEWS } from '../kinds/index.js';
import { call } from '../lib/bridge.js';
import { dayAndTime, sentence } from '../lib/format.js';
import { openJob } from '../lib/navigation.js';
import { useRecipes } from '../lib/use-live.js';
import { useRestartChoice } from '../settings/restart-choice.js';
import { Failure, Warning } from '../ui/controls.js';
import { Dialog, showDialog } from '../ui/dialog.js';
import { FirstRun } from './first-run.js';
import { AnswerFields, QuestionField } from './question-field.js';
import { SampleView, useSample } from './sample.js';
import { offeredAnswer } from '../../main/words/answers.js';
import type { ServerFieldProps } from '../kinds/kind.js';

const TYPING_PAUSE_MS = 300;
/** A program is installed without an event. */
const INSTALL_POLL_MS = 2000;
const AGAIN: RecipeQuestion = { key: 'again', label: 'Password again', type: 'password' };

function Plan({ plan: { work, schedule, needs, upcoming, found } }: { plan: Result<'recipes.follow'> }) {
  return (
    <div class="plan" role="status" aria-label="What it will do">
      <code>{work}</code>
      <p>
        {schedule}
        {upcoming[0] && `. First: ${dayAndTime(upcoming[0])}`}
        {needs.length > 0 && `. It waits for ${listed(needs, 'and')}`}.
      </p>
      {found && <p>{found.words} You can restore from it first.</p>}
    </div>
  );
}

/** A few questions, of which Lull makes the job. */
export function RecipeDialog({ recipe }: { recipe: RecipeView }) {
  const [typed, setAnswers] = useState<Answers>({});
  // A question offers what fits the other answers, until it is answered itself.
  const answers: Answers = useMemo(
    () =>
      Object.fromEntries(
        recipe.questions.map((one) => [one.key, typed[one.key] ?? offeredAnswer(one, typed) ?? '']),
      ),
    [typed],
  );
  const testServer = useRef<ServerFieldProps['test']['current']>(undefined);
  const [again, setAgain] = useState('');
  const [verdict, setVerdict] = useState<{ plan?: Result<'recipes.follow'>; problems: FieldError[] }>({
    problems: [],
  });
  const restart = useRestartChoice(verdict.plan ? repeatsBy(verdict.plan.definition) : Boolean(answers.when));
  const [refusals, setRefusals] = useState(0);
  const busy = useRef(false);
  const follow = (dryRun: boolean, env?: Record<string, string>) =>
    call('recipes.follow', { recipe: recipe.id, answers, dryRun, env });
  const differs = (answers.password ?? '') !== again;
  const { sample, take } = useSample(answers);
  const [isLacking, setLacking] = useState(recipe.missing !== null);
  const latest = useRecipes(isLacking ? INSTALL_POLL_MS : undefined).value?.find(
    ({ id }) => id === recipe.id,
  );
  const lack = (latest ?? recipe).missing;
  useEffect(() => setLacking(lack !== null), [lack]);
  const missing = verdict.plan ? verdict.plan.missing : lack;
  const answer = (key: string, value: string) => setAnswers((old) => ({ ...old, [key]: value }));
  const owesSample = recipe.hasSample === true && (sample ?? 'loading') === 'loading';

  useEffect(() => {
    let current = true;
    const ask = () =>
      void follow(true).then(
        (plan) => current && setVerdict({ plan, problems: [] }),
        (error: unknown) => current && setVerdict({ problems: problemsOf(error) }),
      );
    const timer = setTimeout(ask, TYPING_PAUSE_MS);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [answers, lack]);
  useLayoutEffect(
    () => document.querySelector<HTMLElement>('dialog [aria-invalid=true]')?.focus(),
    [refusals],
  );

  async function add(): Promise<void> {
    if (busy.current) return;
    busy.current = true;
    try {
      const server = await testServer.current?.();
      const plan = await follow(differs || owesSample || server === null, server?.env);
      if (owesSample) await take(plan);
      if (plan.id !== null) {
        restart.carryOut();
        openJob(plan.id);
        return showDialog(<FirstRun id={plan.id} plan={plan} />);
      }
    } catch (error) {
      setVerdict({ problems: problemsOf(error) });
    }
    setRefusals(refusals + 1);
    busy.current = false;
  }

  const faultOf = (key: string) =>
    refusals || answers[key] ? verdict.problems.find(({ path }) => path[0] === key)?.message : undefined;
  const other = verdict.problems.find(({ path }) => !recipe.questions.some(({ key }) => key === path[0]));
  const folded = recipe.questions.filter(({ isFolded }) => isFolded);
  const ServerField = KIND_VIEWS.find((view) => view.ServerField)?.ServerField;
  const serverFieldsOf = (question: RecipeQuestion) => (
    <>
      {ServerField && (
        <ServerField
          question={question}
          test={testServer}
          onChange={(server) => answer(question.key, server?.place ?? '')}
        />
      )}
      <Failure error={faultOf(question.key)} />
    </>
  );
  const fieldsOf = (question: RecipeQuestion) =>
    question.type === 'server' ? (
      serverFieldsOf(question)
    ) : (
      <>
        <AnswerFields
          question={question}
          value={answers[question.key] ?? ''}
          fault={faultOf(question.key)}
          onChange={(value) => answer(question.key, value)}
        />
        {question.type === 'password' && (
          <QuestionField
            question={AGAIN}
            value={again}
            fault={refusals && differs ? 'the two passwords differ' : undefined}
            onChange={setAgain}
          />
        )}
      </>
    );
  return (
    <Dialog
      title={recipe.title}
      footer={
        <>
          {verdict.plan?.warnings.map((warning) => (
            <Warning text={sentence(warning)} />
          ))}
          {restart.view}
        </>
      }
      action={{ label: owesSample ? 'Show what it picks' : 'Add the job', run: () => add() }}
    >
      <p class="muted">{recipe.description}</p>
      {missing && <Warning text={missing} />}
      <div class="recipe">{recipe.questions.filter(({ isFolded }) => !isFolded).map(fieldsOf)}</div>
      {KIND_VIEWS.map(
        ({ RecipePart }) => RecipePart && <RecipePart recipe={recipe} answers={answers} answer={answer} />,
      )}
      {folded.length > 0 && (
        <details class="fold" open={folded.some(({ key }) => faultOf(key)) || undefined}>
          <summary>More choices</summary>
          <div class="recipe">{folded.map(fieldsOf)}</div>
        </details>
      )}
      <Failure error={other?.message} />
      {verdict.plan && <Plan plan={verdict.plan} />}
      {sample && <SampleView sample={sample} />}
    </Dialog>
  );
}
