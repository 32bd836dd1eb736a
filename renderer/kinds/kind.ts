import type { ComponentType } from 'preact';
import type { Problem } from '../../main/catalog/problems.js';
import type { Answers, RecipeQuestion, RecipeView } from '../../main/contract/recipes.js';
import type { JobDetail, JobView } from '../../main/contract/views.js';
import type { IconName } from '../ui/icon.js';

export type About = Pick<Problem, 'step' | 'subject' | 'destination'>;

export interface RecipePartProps {
  recipe: RecipeView;
  answers: Answers;
  answer: (key: string, value: string) => void;
}

/** The answer to a question of the type `server`. */
export type ServerAnswer = { place: string; env: Record<string, string> };

export interface ServerFieldProps {
  question: RecipeQuestion;
  /** Hears of each change, while nothing is tested. */
  onChange?: (server: ServerAnswer | undefined) => void;
  /** Is given a function that tests the server. That gives undefined where none is chosen, and null where it has not passed. */
  test: { current: (() => Promise<ServerAnswer | null | undefined>) | undefined };
}

/** What the window shows only for one kind of work. It does so for a job, a step and a hook alike. */
export interface KindView {
  /** On the summary of every job. It shows nothing where the job has no such work. */
  Card?: ComponentType<{ job: JobDetail; now: number; openTab: (name: string) => void }>;
  /** A tab of the job's page, which is there while the job offers `action`. */
  tab?: { name: string; title: string; action: string; Panel: ComponentType<{ job: JobDetail }> };
  /** A way to start that is no recipe. */
  starter?: { title: string; description: string; icon: IconName; Dialog: ComponentType };
  /** Under the questions of each recipe. It shows nothing for one of another kind, and may change the answers. */
  RecipePart?: ComponentType<RecipePartProps>;
  ServerField?: ComponentType<ServerFieldProps>;
  /** The code of the actions that the kind defines. For a remedy, `about` is its problem. */
  actions?: Record<string, (job: JobView, about: About) => void>;
}
