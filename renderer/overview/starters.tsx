import type { ComponentChildren } from 'preact';
import { KIND_STARTERS } from '../kinds/index.js';
import { runCommand } from '../lib/commands.js';
import { useRecipes } from '../lib/use-live.js';
import { RecipeDialog } from '../recipes/recipe-dialog.js';
import { Button, Failure } from '../ui/controls.js';
import { showDialog } from '../ui/dialog.js';
import { Icon, type IconName } from '../ui/icon.js';
import { FoundJobs } from './found-jobs.js';

/** These come before the starters that are no recipes. */
const FIRST = ['command', 'backup'];

function Starter({
  icon,
  title,
  description,
  dialog,
}: {
  icon: IconName;
  title: string;
  description: string;
  dialog: ComponentChildren;
}) {
  return (
    <button type="button" class="template" onClick={() => showDialog(dialog)}>
      <Icon name={icon} tone="busy" />
      <strong>{title}</strong>
      <span class="muted">{description}</span>
    </button>
  );
}

/** What an empty list offers. */
export function Starters() {
  const { value, error } = useRecipes();
  const starters = (value ?? []).map((recipe) => (
    <Starter key={recipe.id} {...recipe} icon={recipe.kind} dialog={<RecipeDialog recipe={recipe} />} />
  ));
  return (
    <section class="starters" aria-label="Ways to start">
      <h2>No jobs yet</h2>
      <p class="muted">Answer a few questions, or bring the jobs that you have.</p>
      <FoundJobs />
      <Failure error={error} />
      <div class="templates">
        {starters.filter(({ key }) => FIRST.includes(key as string))}
        {(value ? KIND_STARTERS : []).map((starter) => (
          <Starter key={starter.title} {...starter} dialog={<starter.Dialog />} />
        ))}
        {starters.filter(({ key }) => !FIRST.includes(key as string))}
      </div>
      <div class="row">
        <Button onClick={() => runCommand('import-jobs')}>Import from another scheduler…</Button>
        <Button onClick={() => runCommand('import-crontab')}>Import a crontab…</Button>
        <Button onClick={() => runCommand('import-file')}>Import a job file…</Button>
      </div>
    </section>
  );
}
