import { ingestion } from '../scenarios/ingestion.ts';
import { scriptOf } from './script.ts';

const script = scriptOf(ingestion);

export const options = script.options;
export const setup = script.setup;
export const teardown = script.teardown;
export default script.client;
