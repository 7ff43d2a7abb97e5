import type { Progress } from '@fleet-twin/service-kit';
import type { Outline, ScenarioSource, TrialOrder, TrialResult } from '@fleet-twin/simulation';

/** A thread of the pool takes one at a time. */
export type Task = { readonly outline: ScenarioSource } | { readonly trial: TrialOrder };

/** Any number with progress, and then the answer. */
export type TaskReply = { readonly progress: Progress } | { readonly answer: Outline | TrialResult };
