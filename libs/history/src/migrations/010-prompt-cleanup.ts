// Left alone, the engine deletes the parts that merges have replaced as seldom as every five minutes. A live fleet
// leaves 600 in that time, each with its files and its memory.
export const promptCleanup = ['events', 'device_changes', 'device_spans', 'twin_commits'].map(
  (table) => `ALTER TABLE ${table} MODIFY SETTING cleanup_delay_period = 10, max_cleanup_delay_period = 10`,
);
