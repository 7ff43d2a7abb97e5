/** The pages of a paged answer. Each is fetched while the one before it is in use, and no further ahead. */
export async function* pagesOf<Page extends { readonly next?: unknown }>(
  fetch: (after: NonNullable<Page['next']> | undefined) => Promise<Page>,
): AsyncGenerator<Page> {
  let coming: Promise<Page> | undefined = fetch(undefined);
  try {
    while (coming) {
      const page: Page = await coming;
      coming = page.next === null || page.next === undefined ? undefined : fetch(page.next);
      // A failure is thrown when its page is wanted.
      coming?.catch(() => undefined);
      yield page;
    }
  } finally {
    // The caller may close what the fetch is using.
    await coming?.catch(() => undefined);
  }
}
