version: 1
name: saved
seed: 12
datasets: { crossing: { path: ../files/crossing.sbi } }
strategies: [prop, sieve]
defaults: { p_n: 2, p_d: 4, p_o: 3, k: 5 }
repeats: 2
