version: 1
name: python
seed: 12
datasets: { crossing: { path: ../files/crossing.csv, frame_size: 640x480 } }
strategies:
  - prop
  - name: mine
    command: [python3, ../files/with_package.py]
    exact: false
    build: { stride: [1, 2] }
    search: { keep: 3 }
defaults: { p_n: 2, p_d: 4, p_o: 3, k: 5 }
repeats: 2
