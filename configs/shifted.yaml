title: Anchored methods with the solution at 0, and away from it
problems: {family: hphard-box, n: 50}
transforms: [none, shift]
methods: [TAN-A1, TAN-A2, TG, GTT, {name: EG, step: 0.9/L}]
stop: {budget: 200}
seeds: 5
table: {rows: [method], across: [transform], columns: [distance]}
