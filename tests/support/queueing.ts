// Queueing theory, written from the textbook formulas. Times are in mean service times.

/** The share that waits, and the mean wait, of Poisson arrivals that offer so many erlangs. */
export function erlangC(erlangs, workers) {
  if (workers <= erlangs) return { share: 1, wait: Infinity };
  let blocked = 1;
  for (let count = 1; count <= workers; count++) blocked = (erlangs * blocked) / (count + erlangs * blocked);
  const share = blocked / (1 - (erlangs / workers) * (1 - blocked));
  return { share, wait: share / (workers - erlangs) };
}

/** The same for so many devices, each of which pauses between an answer and its next request. */
export function finiteSource(devices, pause, workers) {
  let [weight, total, waiting, waited] = [1, 0, 0, 0];
  for (let busy = 0; busy < devices; busy++) {
    const arriving = weight * (devices - busy);
    total += arriving;
    if (busy >= workers) waiting += arriving;
    if (busy >= workers) waited += (arriving * (busy - workers + 1)) / workers;
    weight = arriving / pause / Math.min(busy + 1, workers);
  }
  return { share: waiting / total, wait: waited / total };
}

export const SERVICE_SECONDS = 0.1;

/** Devices that pause for so many service times, on a network without delay. */
export function pollers(devices, pause, workers, duration) {
  const every = `${Math.round(pause * SERVICE_SECONDS * 1e6)}us`;
  return JSON.stringify({
    duration,
    groups: [
      {
        name: 'd',
        devices,
        network: 'ideal',
        firmware: 'config-poller',
        with: { every, arrivals: 'poisson' },
      },
    ],
    cloud: { config: { workers, service: { exponential: `${SERVICE_SECONDS}s` } } },
  });
}
