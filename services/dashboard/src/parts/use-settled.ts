import { useEffect, useState } from 'react';

/** A value once it has stopped changing, as when the user pauses in typing. */
export function useSettled<Value>(value: Value, pauseMs = 200, atFirst = value): Value {
  const [settled, setSettled] = useState(atFirst);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), pauseMs);
    return () => clearTimeout(timer);
  }, [value, pauseMs]);
  return settled;
}
