import { fetchStorm } from '../scenarios/fetch-storm.ts';
import { scriptOf } from './script.ts';

const script = scriptOf(fetchStorm);

export const options = script.options;
export const setup = script.setup;
export const teardown = script.teardown;
export default script.client;
