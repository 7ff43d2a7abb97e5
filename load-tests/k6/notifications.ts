import { notifications } from '../scenarios/notifications.ts';
import { scriptOf } from './script.ts';

const script = scriptOf(notifications);

export const options = script.options;
export const setup = script.setup;
export const teardown = script.teardown;
export default script.client;
