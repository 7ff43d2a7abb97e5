import { queries } from '../scenarios/queries.ts';
import { scriptOf } from './script.ts';

const script = scriptOf(queries);

export const options = script.options;
export const setup = script.setup;
export const teardown = script.teardown;
export default script.client;
