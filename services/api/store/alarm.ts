/** A longer timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Calls `ring` at a time by `Date.now`, without keeping the process alive. Returns the way to cancel it. */
export function setAlarm(time: number, ring: () => void): () => void {
  const wait = (): NodeJS.Timeout =>
    setTimeout(check, Math.max(Math.min(time - Date.now(), LONGEST_TIMER_MS), 1)).unref();
  const check = (): void => {
    if (Date.now() >= time) ring();
    else timer = wait();
  };
  let timer = wait();
  return () => clearTimeout(timer);
}
