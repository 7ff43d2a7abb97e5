export { SCENARIO_BYTES_MAX } from './scenario/document';
export { readScenario, type ScenarioSource } from './scenario/read-scenario';
export { type Scenario, scenarioJsonSchema } from './scenario/schema';
export { RunReport, Simulation } from './simulation';
