version: 1
name: table
seed: 12
datasets: { crossing: { path: ../files/crossing.csv, frame_size: 640x480 } }
strategies: [prop, sieve]
defaults: { p_n: 2, p_d: 4, p_o: 3, k: 5 }
repeats: 2
