import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { ApiError, ask, token } from '../api/client';
import { Problem } from '../parts/states';

const WRONG = new Error('That is not the token. Check it, and try again.');

export function TokenForm() {
  const [text, setText] = useState('');
  const trying = useMutation({
    mutationFn: () => {
      token.set(text.trim());
      return ask(['fleets']);
    },
  });
  const { error } = trying;
  return (
    <form
      className="card stack token"
      onSubmit={(event) => {
        event.preventDefault();
        trying.mutate();
      }}
    >
      <h1>This server needs its token</h1>
      <p className="soft">
        It is the value of <code>FLEET_TWIN_TOKEN</code> where the server was started. This tab keeps it until
        it is closed.
      </p>
      <label className="field">
        <span>Token</span>
        <input
          type="password"
          autoComplete="current-password"
          autoFocus
          required
          value={text}
          onChange={({ target }) => setText(target.value)}
        />
      </label>
      {error && (
        <Problem error={error instanceof ApiError && error.code === 'unauthorized' ? WRONG : error} />
      )}
      <button className="primary">Open the dashboard</button>
    </form>
  );
}
