import { expect, test, vi } from 'vitest';
import { renewableLogin } from '../../../src/clients/kubernetes/login.ts';

test('callers that hold the same rejected credential share one renewal', async () => {
  const [first, issue] = [{ token: 'a' }, vi.fn(async () => ({ token: 'b' }))];
  const login = renewableLogin(first, issue);
  const renewed = [...(await Promise.all([login.renew(first), login.renew(first)])), await login.renew(first)];
  expect(renewed).toEqual(Array(3).fill({ token: 'b' }));
  expect(issue).toHaveBeenCalledOnce();
});

test('a credential is renewed once it has expired, and not before', async () => {
  const issue = async () => ({ token: 'new' });
  const tokenAt = async (expires) => (await renewableLogin({ token: 'old', expires }, issue).current()).token;
  expect(await Promise.all([Date.now() - 1, Date.now() + 60_000, undefined].map(tokenAt))).toEqual([
    'new',
    'old',
    'old',
  ]);
});

test.each([
  ['fails', () => Promise.reject(new Error('log in again')), 'log in again'],
  ['has nothing new', async () => ({ token: 'a' }), 'a'],
])('a plugin that %s is not run for every call', async (_, answer, result) => {
  const [first, issue] = [{ token: 'a' }, vi.fn(answer)];
  const login = renewableLogin(first, issue);
  const renew = () =>
    login.renew(first).then(
      ({ token }) => token,
      ({ message }) => message,
    );
  expect([await renew(), await renew()]).toEqual([result, result]);
  expect(issue).toHaveBeenCalledOnce();
});
