// Times the real `simulate` command from start to exit, by when its events can be queried, then checks what
// it stored. Arguments go to the command: `npm run bench -- --devices 10000 --duration 10m`.
import { MACHINE, simulated, whole } from './command';

simulated('fleet.yaml', [], ({ seconds, answer, usage }) => {
  console.log(`Simulation to queryable, on ${MACHINE}
  devices      ${whole(answer.devices)}
  events       ${whole(answer.events)}, all stored and verified
  time         ${seconds.toFixed(1)} s (${((usage.userCPUTime + usage.systemCPUTime) / 1e6).toFixed(1)} s of CPU)
  rate         ${whole(answer.events / seconds)} events/s
  peak memory  ${whole(usage.maxRSS / 1024)} MiB`);
});
