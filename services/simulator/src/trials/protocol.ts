import type { Progress } from '@fleet-twin/service-kit';
import type { Outline, ScenarioSource, TrialOrder, TrialResult } from '@fleet-twin/simulation';
import type { ModuleRoot } from '../protocol';

/** A thread of the pool takes one at a time. */
export type Task = { readonly modules: ModuleRoot | undefined } & (
  { readonly outline: ScenarioSource } | { readonly trial: TrialOrder }
);

/** Any number with progress, and then the answer. */
export type TaskReply = { readonly progress: Progress } | { readonly answer: Outline | TrialResult };
