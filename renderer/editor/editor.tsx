import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { stringify } from 'yaml';
import type { JsonObject } from '../../main/base/data.js';
import { LullError, type FieldError, badInput } from '../../main/base/errors.js';
import type { JobSpec } from '../../main/engine/index.js';
import { KIND_STARTERS } from '../kinds/index.js';
import { call } from '../lib/bridge.js';
import { useCommands } from '../lib/commands.js';
import { type Editing, go, goBack, openJob } from '../lib/navigation.js';
import { attempt, say } from '../lib/toasts.js';
import { useRecipes, useTemplates } from '../lib/use-live.js';
import { RecipeDialog } from '../recipes/recipe-dialog.js';
import { useRestartChoice } from '../settings/restart-choice.js';
import { Button, Failure } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';
import { Menu } from '../ui/menu.js';
import { Tabs } from '../ui/tabs.js';
import { draftOf, merged, repeatsBy, valueAt, withValue } from './draft.js';
import { type Form, FormContext, focusFault, labelOfFocus } from './form.js';
import { JobForm } from './job-form.js';
import { SchedulePreview } from './schedule-preview.js';
import { TestRun } from './test-run.js';
import { useEditing } from './use-editing.js';
import { problemsOf, usePreview } from './use-preview.js';
import { YamlTab, describeFieldError } from './yaml-tab.js';

const TABS = [
  ['form', 'Form'],
  ['yaml', 'YAML'],
] as const;

function Recipes() {
  const items = (useRecipes().value ?? []).map((recipe) => ({
    label: `${recipe.title}…`,
    choose: () => showDialog(<RecipeDialog recipe={recipe} />),
  }));
  const others = KIND_STARTERS.map(({ title, Dialog }) => ({
    label: `${title}…`,
    isSeparated: true,
    choose: () => showDialog(<Dialog />),
  }));
  return <Menu items={[...items, ...others]}>Use a recipe</Menu>;
}

/** The editor holds one job, so an example of several goes to the list instead. */
async function addPaused(jobs: JobSpec[]): Promise<void> {
  await call('jobs.add', { jobs: jobs.map((job) => ({ ...job, paused: true })), ifExists: 'keep' });
  go({ screen: 'jobs' });
}

function Examples() {
  const templates = useTemplates().value?.templates ?? [];
  const items = templates.flatMap(({ title, jobs }) =>
    jobs.length > 1
      ? { label: `${title} (adds ${jobs.length} paused jobs)`, choose: () => attempt(addPaused(jobs)) }
      : jobs.map((job) => ({ label: title, choose: () => go({ screen: 'editor', draft: draftOf(job) }) })),
  );
  return <Menu items={items}>Start from an example</Menu>;
}

/** Lull's own refusal speaks of the command line's options, and leads to no field. */
async function refuseTakenName(name: string, ownId: number | undefined): Promise<void> {
  const { jobs } = await call('jobs.list', { names: [name], brief: true });
  const problem = { path: ['name'], message: 'another job has this name' };
  // A new job brings a retired one of its name back.
  if (ownId === undefined && jobs.every(({ retired }) => retired)) return;
  if (jobs.length && !jobs.some(({ id }) => id === ownId)) throw badInput(problem.message, [problem]);
}

export function Editor(opened: Editing) {
  const { id } = opened;
  const { draft, yaml, setDraft, setYaml, finish } = useEditing(opened);
  const [tab, setTab] = useState<'form' | 'yaml'>(yaml === undefined ? 'form' : 'yaml');
  const [refusal, setRefusal] = useState<{ problems: FieldError[]; of: unknown }>();
  const busy = useRef(false);
  const formText = tab === 'yaml' ? stringify(draft, { lineWidth: 0, aliasDuplicateObjects: false }) : '';
  const entry = tab === 'yaml' ? { yaml: yaml ?? formText } : { job: draft };
  const { preview, problems: previewed } = usePreview(entry);
  const restart = useRestartChoice(repeatsBy(preview?.definition ?? draft));
  const [faultyField, setFaultyField] = useState<string>();
  const refused = refusal?.of === (yaml ?? draft) ? refusal.problems : undefined;
  const problems = refused ?? previewed;

  useLayoutEffect(() => document.querySelector<HTMLElement>('.editor :is(input, textarea)')?.focus(), []);
  useLayoutEffect(() => setFaultyField(refusal && focusFault() ? labelOfFocus() : undefined), [refusal]);

  /** Hands the job on if Lull accepts it, and otherwise shows why not. */
  function withJob(use: (job: JobSpec) => unknown): void {
    if (busy.current || focusFault('[data-unreadable]')) return;
    busy.current = true;
    void call('jobs.preview', entry)
      .then(({ definition }) => use(definition))
      .catch((error: unknown) => setRefusal({ problems: problemsOf(error), of: yaml ?? draft }))
      .finally(() => (busy.current = false));
  }

  function leave(): void {
    if (id === undefined) goBack();
    else openJob(id);
  }

  async function store(job: JobSpec, over: Pick<Editing, 'id' | 'base'>): Promise<void> {
    await refuseTakenName(job.name, over.id);
    const { missingFolders: lacks } = await call('jobs.preview', { job, withFolders: true });
    const saved =
      over.id === undefined
        ? (await call('jobs.add', { jobs: [job] })).jobs[0]
        : await call('jobs.edit', { id: over.id, job, base: over.base });
    finish('saved');
    restart.carryOut();
    const [warning] = lacks;
    if (warning) say({ text: `Saved, but ${warning}`, isError: true });
    if (saved) openJob(saved.id);
  }

  /** The job has changed or gone since the editor opened it, so the person decides. */
  function offer(
    title: string,
    words: string,
    label: string,
    over: () => Promise<Pick<Editing, 'id' | 'base'>>,
  ) {
    function run(): void {
      closeDialog();
      withJob(async (job) => store(job, await over()));
    }
    showDialog(
      <Dialog size="small" title={title} dismiss="Keep editing" action={{ label, run }}>
        <p>{words}</p>
      </Dialog>,
    );
  }

  const save = () =>
    withJob(async (job) => {
      if (id === undefined) return store(job, {});
      if (!(await call('jobs.count', { ids: [id] })).count)
        return offer('This job is gone', 'It was deleted while you edited it.', 'Save as a new job', () =>
          Promise.resolve({}),
        );
      await store(job, opened).catch((error: unknown) => {
        if (!(error instanceof LullError) || error.code !== 'conflict') throw error;
        offer('Replace the other change?', `${error.message}.`, 'Replace it', async () => {
          const { definition } = await call('jobs.get', { job: id });
          return { id, base: { ...definition, paused: opened.base?.paused } };
        });
      });
    });
  const test = () =>
    withJob(async (job) =>
      showDialog(<TestRun started={await call('jobs.test', { job })} ignoresNeeds={Boolean(job.needs)} />),
    );

  function switchTo(next: typeof tab): void {
    if (yaml === undefined) return void (focusFault('[data-unreadable]') || setTab(next));
    withJob((job) => {
      setDraft(() => draftOf(job));
      setTab(next);
    });
  }

  useCommands({ save, run: test, back: leave });
  const form: Form = {
    draft,
    isNew: id === undefined,
    get: (path) => valueAt(draft, path),
    set: (path, value) => setDraft((old) => withValue(old, path, value) as JsonObject),
    change: (path, changes) =>
      setDraft((old) => withValue(old, path, merged(valueAt(old, path), changes)) as JsonObject),
    problems,
    insisting: refusal !== undefined,
  };

  return (
    <form
      class="editor"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        save();
      }}
    >
      <div class="toolbar">
        <h1 class="grow">{id === undefined ? 'New job' : 'Edit job'}</h1>
        {id === undefined && <Recipes />}
        {id === undefined && <Examples />}
        <Tabs label="Editor" look="segmented" value={tab} options={TABS} onChange={switchTo} />
      </div>
      <div class="editor-body">
        <div class="scroll" role="tabpanel" aria-label={tab === 'form' ? 'Form' : 'YAML'}>
          {tab === 'form' ? (
            <FormContext.Provider value={form}>
              <JobForm />
            </FormContext.Provider>
          ) : (
            <YamlTab
              text={yaml ?? formText}
              problems={problems}
              onInput={setYaml}
              onRevert={yaml === undefined ? undefined : () => setYaml(undefined)}
            />
          )}
        </div>
        <SchedulePreview id={id} base={opened.base} draft={draft} yaml={yaml} />
      </div>
      {restart.view}
      <div class="editor-actions">
        <Button icon="play" title="Run the work once, now, without saving" onClick={test}>
          Test run
        </Button>
        <div class="grow">
          <Failure
            error={
              refused?.[0] &&
              (faultyField && tab === 'form'
                ? `${faultyField}: ${refused[0].message}`
                : describeFieldError(refused[0]))
            }
          />
        </div>
        <Button
          onClick={() => {
            finish('cancelled');
            leave();
          }}
        >
          Cancel
        </Button>
        <Button type="submit" look="primary">
          Save
        </Button>
      </div>
    </form>
  );
}
